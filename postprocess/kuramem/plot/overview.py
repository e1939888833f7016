"""Puts first the figure that answers a study's question, and adds it if no other figure does."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from kuramem import extrapolation, sweep
from kuramem.crossing import UNFINISHED
from kuramem.plot import contrast, curves, dots, labels, measures, phase, relevance, series
from kuramem.plot.choice import Series
from kuramem.plot.series import Layout
from kuramem.plot.studies import Studies

OVERVIEW, TOLERANCES = "overview", "tolerances"
_LEAST_RANGE = 1e-3  # An R that varies by less says less than any measure does.
# If the least R lies between these, the curves are flat on a linear axis and differ in 1 − R.
_NEARLY_PERFECT, _PERFECT = 0.94, 0.9999


def arrange(
    studies: Studies, planned: Sequence[Series], edges: Mapping[str, pd.DataFrame]
) -> list[Series]:
    """Returns the series in the report's order. `edges` has the table of each key."""
    written = studies.as_written()
    keys = dots.tolerance_keys(written)
    found = [one for one in map(written.edges, keys) if len(one)]
    first: list[Series] = []
    if any((one["status"] != UNFINISHED).any() for one in found):
        draw = partial(dots.tolerances, studies)
        first.append(_added(written, TOLERANCES, "Tolerances", draw, TOLERANCES))
    if len(keys) < 2 and (written.searched() == "none").any():
        first[:0] = _of_sweeps(written.without_searches(), planned)
    elif edges and not first:
        first = _of_edges(written, next(iter(edges)), planned)
    return [*first, *(one for one in planned if not any(one is other for other in first))]


def _added(
    studies: Studies, stem: str, heading: str, draw: Callable[..., Figure], table: str = ""
) -> Series:
    tasks, layout = studies.tasks, Layout([], None, [])
    return Series(stem, heading, tasks, tasks["done"], layout, draw, table=table, is_added=True)


def _of_sweeps(studies: Studies, planned: Sequence[Series]) -> list[Series]:
    points = measures.over_seeds(studies.tasks)
    if not (dimensions := sweep.other_dimensions(points)):
        return [one for one in planned if one.stem == "retrieval"]
    x, y = series.by_resolution(points, dimensions)[0], _result(studies, points, planned)
    if x in relevance.alternatives(points):
        return [_added(studies, OVERVIEW, "R in each case", partial(dots.overlaps, studies))]
    plain = curves.lay_out(points, x)
    best = contrast.lay_out(points, x, plain)
    if y == "R" and _NEARLY_PERFECT < points["R"].min() < _PERFECT:
        draw = partial(curves.r_curves, studies, x, log=True)
        return [_added(studies, OVERVIEW, f"Overview: 1 − R against {labels.key_text(x)}", draw)]
    for one in planned:
        # A series names the key of its curves, and has those and one key of panels.
        is_same = set(one.layout.curves) == set(best.curves) and not best.more_panels
        if one.subject == (y, x) and is_same and (best is plain or not one.layout.split):
            return [one]
    if best is plain:
        return []
    draw = partial(curves.r_curves, studies, x, y=y)
    return [_added(studies, OVERVIEW, f"Overview: {y} against {labels.key_text(x)}", draw)]


def _result(studies: Studies, points: pd.DataFrame, planned: Sequence[Series]) -> str:
    """Returns R, or a measure if R is constant or the cues are not made from their target."""
    names = list(studies.measures)
    if points["R"].max() - points["R"].min() < _LEAST_RANGE:
        names += ["time", "stability"]
    elif not studies.is_function(studies.tasks, sweep.CUE_SOURCE).all():
        return "R"
    return next((one.subject[0] for one in planned if one.subject[0] in names), "R")


def _of_edges(studies: Studies, key: str, planned: Sequence[Series]) -> list[Series]:
    found = studies.edges(key)
    numbers = [one for one in sweep.other_dimensions(found) if series.is_ordered(found, one)]
    if not numbers or found["critical"].isna().all():
        return []
    # The load is the usual axis. N and the trials' length only check a result, and lose a tie.
    x = max(numbers, key=lambda one: (_worth(found, one), one in ("C", "P")))
    by_size = x == "N" and extrapolation.has_sizes(found)
    same = [one for one in planned if one.subject == (f"critical {key}", x)]
    if same and not (same[0].layout.split and contrast.compared(found, x)):
        return same
    draw = partial(phase.edge_vs_size, studies, key)
    if not by_size:
        draw = partial(phase.phase_diagram, studies, key, x=x)
    heading = f"Overview: the critical {labels.key_text(key)} against {labels.key_text(x)}"
    return [_added(studies, OVERVIEW, heading, draw)]


def _worth(found: pd.DataFrame, key: str) -> float:
    """Rates a key as an axis by its number of values. Four loads always make a phase diagram."""
    values = found[key][sweep.is_set(found[key])].nunique()
    if key in ("C", "P") and values >= 4:
        return float("inf")
    return float(values - 0.5 * (key in ("N", "dynamics.cycles")))
