"""Tells which keys matter to a task, so that no label names one that does not."""

import math
from collections.abc import Sequence

import pandas as pd

from kuramem import experiment, sweep
from kuramem._defaults import DEFAULTS

FLAWS = (
    "learning.weight_bits",
    "learning.dilution",
    "learning.mismatch",
    "dynamics.frequency_spread",
    "dynamics.phase_lag",
    "dynamics.temperature",
)
# Each of these keys turns something on, and is off at 0.
_OPTIONS = (
    *FLAWS,
    "learning.lambda",
    "cue.flip",
    "cue.occlude",
    "dynamics.second_harmonic",
    "dynamics.injection",
)
_IMAGES = ["alphabet", "file"]
_ONLY_FOR = experiment.ONLY_FOR | {
    "learning.weights": ("rule", ["given"]),
    "learning.weights_dataset": ("rule", ["given"]),
    "patterns.letters": ("patterns.source", ["alphabet"]),
    "patterns.font": ("patterns.source", ["alphabet"]),
    "patterns.blur": ("patterns.source", _IMAGES),
    "patterns.choose": ("patterns.source", _IMAGES),
    "patterns.levels": ("patterns.source", [*_IMAGES, "random", "surrogate"]),
    "patterns.mapping": ("patterns.source", [*_IMAGES, "random", "surrogate"]),
    **{
        f"patterns.{name}": ("patterns.source", ["file"])
        for name in ("path", "dataset", "unit", "axis", "skip_columns", "skip_last_columns")
    },
}
# Each of these keys acts only while the key beside it is not 0.
_ONLY_WITH = {
    "learning.weight_range": "learning.weight_bits",
    "dynamics.injection_harmonic": "dynamics.injection",
    "cue.hole": "cue.occlude",
}
_OF_ITERATIONS = ("learning.tolerance", "learning.max_sweeps")


def owner(key: str) -> str | None:
    """Returns the key whose value decides whether `key` acts, or None if `key` always acts."""
    return _ONLY_WITH.get(key) or _ONLY_FOR.get(key, (None,))[0]


def acts(rows: pd.DataFrame, key: str) -> pd.Series:
    """Tells on which rows a key acts. It is taken to act if its owner has no column."""
    found = pd.Series(True, rows.index)
    if key in _ONLY_WITH and _ONLY_WITH[key] in rows:
        found &= rows[_ONLY_WITH[key]] != 0
    if key in _ONLY_FOR and _ONLY_FOR[key][0] in rows:
        found &= rows[_ONLY_FOR[key][0]].isin(_ONLY_FOR[key][1])
    if key in _OF_ITERATIONS and key in rows and "rule" in rows:
        # The pseudoinverse iterates only on a graph. If the rows do not tell the graph, the key
        # is named wherever the study sweeps it for this rule.
        own = rows["rule"] == "pseudoinverse"
        if "graph.kind" in rows:
            found |= own & (rows["graph.kind"] != DEFAULTS["graph.kind"])
        elif rows[key][own].nunique() > 1:
            found |= own
    return found


def without_repeats(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Keeps one of the rows that differ only in those of `keys` which do not act on them."""
    masks = {key: mask for key in keys if not (mask := acts(rows, key)).all()}
    if not masks:
        return rows
    settings = rows[[key for key in (*sweep.keys(rows), "seed") if key in rows]]
    blanked = settings.assign(**{key: rows[key].where(mask) for key, mask in masks.items()})
    return rows[~blanked.duplicated()]


def alternatives(rows: pd.DataFrame) -> list[str]:
    """Lists the options that cases turn on one at a time, if there are at least two."""
    keys = [key for key in _OPTIONS if key in rows]
    if len(keys) < 2:
        return []
    settings = rows[keys].drop_duplicates()
    is_on = settings[sweep.varying(settings, keys)] != 0
    keys = [key for key in is_on if not is_on[key].all()]
    # An option that is crossed with all others is an ordinary dimension of the study.
    keys = [key for key in keys if not _is_crossed(settings[keys].drop_duplicates(), key)]
    is_alone = is_on[keys].sum(axis="columns") == 1
    return keys if len(keys) > 1 and is_on[keys][is_alone].any().all() else []


def along(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Leaves out the cases that turn on an alternative to `key`, since they do not sweep `key`."""
    if key not in (keys := alternatives(rows)):
        return rows
    return rows[(rows[[other for other in keys if other != key]] == 0).all(axis="columns")]


def _is_crossed(settings: pd.DataFrame, key: str) -> bool:
    others = settings.drop(columns=key)
    counts = settings[key].nunique(), len(others.drop_duplicates())
    return others.shape[1] == 0 or len(settings) == math.prod(counts)
