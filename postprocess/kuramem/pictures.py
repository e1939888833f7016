"""From files of pictures to phases, and from phases back to pixels."""

from __future__ import annotations

import os

import numpy as np
from numpy.typing import ArrayLike

from kuramem import _readers, _values
from kuramem.outcomes import Floats

_OUTSIDE_PATTERNS = ("N", "P", "C", "seed")


def read_patterns(
    path: str | os.PathLike[str], *, quiet: bool = False, **settings: object
) -> Floats:
    """The phases that a study would store from a file, or from a folder of images.

    They are P × rows × columns, or P × N if the file holds flat rows. `settings` are a study's
    keys under `patterns`, such as `size="14x14"` or `choose="random"`, and its `P`, `C` and `seed`,
    each with one value. Without `P` or `C`, all patterns are read.

    What was read is said on sys.stderr, unless `quiet`. Doubts about it are RuntimeWarnings.
    Raises ValueError for a bad file or setting, and InstallationError if the program is missing.
    """
    if not isinstance(path, str | bytes | os.PathLike):
        raise ValueError(f"path: expected that of a file or a folder, got {path!r}")
    overrides = [_override(name, value) for name, value in settings.items()]
    source = os.path.expanduser(os.fsdecode(path))
    with _readers.output_of("patterns", source, overrides, quiet=quiet, stacklevel=2) as array:
        phases: Floats = np.load(array)
    return phases


def _override(name: str, value: object) -> str:
    key = name if name in _OUTSIDE_PATTERNS or "." in name else f"patterns.{name}"
    plain = _values.plain(value, key)
    if key == "patterns.size" and isinstance(plain, list):  # An array's shape, and not a sweep.
        plain = "x".join(map(str, plain))
    return f"{key}={_values.as_yaml(plain)}"


def pixels(
    states: ArrayLike,
    like: ArrayLike,
    *,
    axis: int | tuple[int, ...] | None = None,
    mapping: str = "half-circle",
    levels: int | None = None,
) -> Floats:
    """The pixels of `states`, from 0 (black) to 1 (white).

    A network keeps a pattern only up to a common rotation, so each state is first turned to match
    `like` best: the phases of its pattern, or of its cue. The two broadcast. A phase that stands
    for no pixel gives the nearer of black and white.

    `axis` names the axes of one state. By default they are the last two, but only the last if
    `like` is flat: of one axis, or of two that differ in length, as P × N does.

    `mapping` and `levels` are those that the patterns were made with. Pixels are not rounded.
    """
    phases, patterns = _values.phases(states, "states"), _values.phases(like, "like")
    white = _phase_of_white(mapping, levels)
    if axis is None:
        is_square = patterns.ndim == 2 and len(set(patterns.shape)) == 1
        axis = (-2, -1) if patterns.ndim > 2 or is_square else -1
    try:
        differences = phases - patterns
    except ValueError:
        raise ValueError(
            f"states of the shape {phases.shape} do not broadcast with like, of {patterns.shape}"
        ) from None
    rotation = np.angle(np.exp(1j * differences).sum(axis, keepdims=True))
    # The circle is cut opposite to middle grey, as far as can be from both black and white.
    from_grey = (phases - rotation - white / 2 + np.pi) % (2 * np.pi) - np.pi
    shades: Floats = np.clip(0.5 + from_grey / white, 0, 1)
    return shades


def _phase_of_white(mapping: str, levels: int | None) -> float:
    if mapping == "half-circle":
        return np.pi
    if mapping != "full-circle":
        raise ValueError(f"mapping: expected half-circle or full-circle, got {mapping!r}")
    return 2 * np.pi * (1 if levels is None else 1 - 1 / _values.integer(levels, "levels", 2))
