"""Finds what a study compares, and lays a figure out with those things on the same axes."""

from collections.abc import Sequence

import pandas as pd

from kuramem import sweep
from kuramem.plot import relevance, series
from kuramem.plot.series import MAX_PANELS, SIZES, SOURCE, Layout

_MODELS = ("learning.harmonics", "learning.order")  # Each value of these is another equation.
_MOST_DASHES = 3
_MOST_CURVES = 12
_MOST_COLOURS = 8


def compared(rows: pd.DataFrame, *taken: str) -> list[list[str]]:
    """Lists what the rows compare, such as rules, graphs or flaws, apart from the keys `taken`.

    Each entry has the keys that name one such thing, such as a rule and its parameters.
    """
    keys = [key for key in sweep.other_dimensions(rows, *taken) if not key.startswith("search.")]
    options = relevance.alternatives(rows)
    found: list[set[str]] = [set(options) & set(keys)]
    for key in keys:
        if sweep.partial(rows, [key]):
            found.append({key, *sweep.owners(rows, [key])} & set(keys))
        elif relevance.owner(key) in keys and not relevance.acts(rows, key).all():
            found.append({key, str(relevance.owner(key))})
        elif _is_a_choice(rows, key):
            found.append({key})
    joined: list[set[str]] = []
    for group in filter(None, found):
        touching = [other for other in joined if other & group]
        joined = [*(other for other in joined if other not in touching), group.union(*touching)]
    groups = [[key for key in keys if key in group] for group in joined]
    return sorted(groups, key=lambda group: keys.index(group[0]))


def _is_a_choice(rows: pd.DataFrame, key: str) -> bool:
    has_a_word = key in sweep.ZERO_MEANS and (rows[key] == 0).any()
    return bool(has_a_word or key in _MODELS or not series.is_ordered(rows, key))


def count(rows: pd.DataFrame, keys: Sequence[str]) -> int:
    """Counts the settings of some keys, but for those that only repeat another."""
    return int(sweep.group_numbers(relevance.without_repeats(rows, keys), keys).nunique())


def lay_out(rows: pd.DataFrame, x: str, plain: Layout, with_sizes: bool = False) -> Layout:
    """Gives one compared thing the colours and a second the dashes, and other keys the panels.

    It returns `plain` if nothing is compared, or if level lines along `x` make the comparison.
    `with_sizes` keeps all N on the same axes.
    """
    groups = [group for group in compared(rows, x) if count(rows, group) <= _MOST_CURVES]
    if [SOURCE] in groups and len(groups) > 1:  # The surrogate is dashed in every figure.
        groups.insert(1, groups.pop(groups.index([SOURCE])))
    if not groups or sweep.partial(rows, [x]) or (groups == [[SOURCE]] and SOURCE in plain.curves):
        return plain
    coloured, dashed = _colours_and_dashes(rows, groups)
    rest = sweep.other_dimensions(rows, x, *coloured, *dashed)
    sizes = [key for key in rest if with_sizes and key in SIZES]
    rest = [key for key in rest if key not in sizes]
    # What is compared gets panels first, so that no title hides one of its values.
    rest.sort(key=lambda key: not any(key in group for group in groups))
    room = 1 + sum(count(rows, rest[: n + 1]) <= MAX_PANELS for n in range(1, len(rest)))
    panels = rest[:room]
    return Layout(
        [*dashed, *coloured, *sizes], next(iter(panels), None), rest[room:], panels[1:], dashed
    )


def _colours_and_dashes(
    rows: pd.DataFrame, groups: Sequence[list[str]]
) -> tuple[list[str], list[str]]:
    if len(groups) == 1:
        return groups[0], []
    first, second = groups[:2]
    both = count(rows, [*first, *second])
    if both <= _MOST_CURVES and not series.files(rows):  # Several files need the dashes.
        for coloured, dashed in ((first, second), (second, first)):
            numbers = sweep.group_numbers(rows, dashed).groupby(sweep.group_numbers(rows, coloured))
            if numbers.nunique().max() <= _MOST_DASHES:
                return coloured, dashed
    return ([*first, *second] if both <= _MOST_COLOURS else first), []
