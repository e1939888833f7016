"""What the kinds of figure have in common."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import sweep
from kuramem.plot import labels, style

MAX_PANELS = 12


class Drawing(NamedTuple):
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Series:
    """Figures of one kind: `draw` makes one of the rows of each combination of `split`.

    Each is titled with those keys of `subject` that vary in the series but not in the figure.
    """

    stem: str
    heading: str
    rows: pd.DataFrame
    ready: pd.Series  # Whether a row has anything to show.
    split: Sequence[str]
    subject: Sequence[str]
    draw: Callable[[pd.DataFrame], Drawing]


def thin(rows: pd.DataFrame, key: str | None, limit: int) -> tuple[pd.DataFrame, str]:
    """The rows of at most `limit` values of a key, and a sentence if any were left out."""
    if key is None or len(found := sweep.values(rows, key)) <= limit:
        return rows, ""
    note = f"Only {limit} of the {len(found)} values of {labels.key_text(key)} are drawn."
    return rows[rows[key].isin(sweep.spread(found, limit))], note


def parts(rows: pd.DataFrame, key: str | None) -> list[pd.DataFrame]:
    """The rows of each value of a key, in the values' order. With no key, all rows."""
    return [rows] if key is None else [rows[rows[key] == v] for v in sweep.values(rows, key)]


def distinction(part: pd.DataFrame, whole: pd.DataFrame, key: str | None) -> str:
    """Names the part of a figure that has one value of `key`, and all that follows from that."""
    if key is None:
        return ""
    differing = sweep.varying(whole, sweep.keys(whole))
    settings = sweep.constants(part, [key, *differing])
    if key == "C":
        settings.pop("P", None)  # The same again, and legends are narrow.
    return labels.describe(settings, whole)


def panels(
    rows: pd.DataFrame, key: str | None, share: bool = True
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """A figure with a titled panel for each value of a key, and each panel's rows."""
    contents = parts(rows, key)
    figure, axes = style.panels(len(contents), share)
    width = int(15 * figure.get_figwidth() / axes[0].get_gridspec().ncols)
    for letter, ax, part in zip("abcdefghijkl", axes, contents, strict=False):
        if key is not None:
            prefix = f"({letter}) " if len(axes) > 1 else ""
            ax.set_title(prefix + wrap(distinction(part, rows, key), width - len(prefix)))
    return figure, list(zip(axes, contents, strict=True))


def wrap(description: str, width: int) -> str:
    """Typesets a description, breaking lines only between its settings."""
    unbreakable = description.replace(" ", "\0").replace(",\0", ", ")
    lines = textwrap.wrap(unbreakable, width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(labels.typeset(line.replace("\0", " ")) for line in lines)


def unfinished(points: pd.DataFrame) -> str:
    missing = (points["seeds"] == 0).sum()
    return f"{missing} of {len(points)} points are not finished." if missing else ""


def sentences(*texts: str) -> str:
    return " ".join(text for text in texts if text)
