"""Chooses the figures that fit a study, and finds those among them that would say nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from kuramem import critical, extrapolation, sweep
from kuramem.crossing import FOUND, UNFINISHED
from kuramem.plot import (
    arrays,
    couplings,
    curves,
    differences,
    labels,
    loadmap,
    measures,
    phase,
    series,
    trials,
)
from kuramem.plot.series import Layout
from kuramem.plot.studies import Studies

SINGLE, EMPTY = "a single point", "nearly empty"
PILED, TWO_POINTS = "markers piled up against names", "only two values along an axis"

Judge = Callable[[pd.DataFrame], str]  # Why a panel of these rows says nothing, or "".


@dataclass(frozen=True)
class Series:
    """Figures of one kind: one for each combination of the layout's `split` that has rows `ready`.

    `draw` is a public figure function that lacks only `where`. Scripts may rely on the files of a
    `promised` series, so those are written even if the report leaves them out. For their sake the
    stem and the layout's `split` never change, even where `draw` finds a better layout.
    """

    stem: str
    heading: str
    rows: pd.DataFrame
    ready: pd.Series
    layout: Layout
    draw: Callable[..., Figure]
    judge: Judge = lambda _: ""
    promised: bool = False
    table: str = ""  # The name of the table with its numbers, if that is not `stem`.
    subject: tuple[str, str] = ("", "")  # These are the result and the key along the axis.
    is_added: bool = False  # An overview does not count towards the limit on figures.


def edge_stem(key: str) -> str:
    """The start of the names of all files on the edges along a key."""
    return "basin-edge" if key == "sigma" else f"critical-{labels.short(key)}"


def choose(
    studies: Studies,
    edges: dict[str, pd.DataFrame],
    compared: pd.DataFrame,
    columns: Sequence[str],
    log: bool,
) -> Iterator[Series]:
    """Yields the series in the report's order.

    `edges` has a table for each key, `compared` has the differences between rules, and `columns`
    are results to draw as R is.
    """
    if (studies.searched() == "none").any():
        yield from _of_sweeps(studies.without_searches(), "retrieved" in columns, log)
    for key, found in edges.items():
        yield from _of_edges(studies, found, key)
    for rows in differences.kinds(compared):
        yield from _of_comparison(studies, rows)
    for column in dict.fromkeys(columns):
        if column not in ("R", "retrieved"):
            # What the user asks for by name is written in any case.
            yield from (replace(one, promised=True) for one in _of_result(studies, column))
    for column in ("time", "stability", *studies.measures):
        if column not in columns and studies.has(column).any():
            yield from _of_measure(studies.only(studies.has(column), ""), column)
    yield from _of_trials(studies, log)
    yield from _of_arrays(studies)


def _text(studies: Studies, key: str) -> str:
    return labels.key_text(studies.written(key))


def _by(studies: Studies, layout: Layout) -> str | None:
    return studies.written(layout.curves[0]) if layout.curves else None


def _of_sweeps(studies: Studies, every_way: bool, log: bool) -> Iterator[Series]:
    """R, and the retrieved fraction in one layout or `every_way`."""
    for logarithmic in (False, True) if log else (False,):
        yield from _of_result(studies, "R", logarithmic)
        yield from _of_map(studies, logarithmic)
    fractions = list(_of_result(studies, "retrieved"))
    yield from fractions if every_way else fractions[:1]


def _of_measure(studies: Studies, column: str) -> Iterator[Series]:
    """Against each key, but in only one layout for each."""
    axes = set()
    for one in _of_result(studies, column):
        if (axis := one.stem.partition("-by-")[0]) not in axes:
            axes.add(axis)
            yield replace(one, promised=len(axes) == 1)


def _of_result(studies: Studies, y: str, log: bool = False) -> Iterator[Series]:
    """A result against σ with curves for each other dimension in turn, then against those."""
    points = measures.over_seeds(studies.measuring(y).tasks, y)
    dimensions = sweep.other_dimensions(points)
    others = [key for key in dimensions if key != "sigma"]
    ways: list[tuple[str, str | None]] = [(x, None) for x in series.by_resolution(points, others)]
    if not others:
        ways = [("sigma", None)]
    elif "sigma" in dimensions:
        ways[:0] = [("sigma", key) for key in others]
    best = series.by_resolution(points, dimensions or ["sigma"])[0]

    laid_out: list[tuple[str, Layout]] = []
    for number, (x, by) in enumerate(ways):
        layout = curves.lay_out(points, x, by)
        if (x, layout) in laid_out:  # A rule and its parameter may give the same layout.
            continue
        laid_out.append((x, layout))
        stem = f"{'1-R' if log else y.replace('measure.', 'measure-')}-vs-{labels.short(x)}"
        heading = f"{'1 − R' if log else y} against {_text(studies, x)}"
        for key in layout.curves:
            stem += f"-by-{labels.short(key)}"
            heading += f", by {_text(studies, key)}"
        ready = points["seeds"] > 0
        if number:
            # The first layout shows every point. Under `cases`, the others may add nothing.
            ready &= sweep.varies_within(points, layout.split, by or x)
        draw = partial(
            curves.r_curves, studies, studies.written(x), by=_by(studies, layout), y=y, log=log
        )
        judge = partial(_judge_result, x, points[best], layout)
        subject = "1-R" if log else y, studies.written(x)
        yield Series(stem, heading, points, ready, layout, draw, judge, y == "R", subject=subject)


def _judge_result(x: str, best: pd.Series, layout: Layout, panel: pd.DataFrame) -> str:
    """Against any key but the `best` axis, a figure repeats another and must add something."""
    if x != best.name and not series.is_ordered(panel, x):
        return PILED
    if x != best.name and panel[x].nunique() == 2 < best.nunique():
        return TWO_POINTS
    return _judge_curves(x, layout, panel[panel["seeds"] > 0])


def _judge_curves(x: str, layout: Layout, points: pd.DataFrame) -> str:
    """Most points must have a neighbour on their curve."""
    if len(points) <= 1:
        return SINGLE if len(points) else EMPTY
    if series.files(points) and points[sweep.FILE].is_unique:
        return ""  # A point for each file compares them.
    joined = sweep.varies_within(points, [*series.files(points), *layout.curves], x)
    if sweep.may_lack(x) and joined.any():
        joined |= ~sweep.is_set(points[x])  # It is drawn as a level line.
    return "" if joined.mean() >= 0.5 else EMPTY


def _of_map(studies: Studies, log: bool) -> Iterator[Series]:
    points = measures.over_seeds(studies.tasks)
    if (plane := loadmap.plane(points)) is None:
        return
    x, y = plane
    points = loadmap.on_plane(points, x, y)

    def judge(panel: pd.DataFrame) -> str:
        columns, rows = panel[x].nunique(), panel[y].nunique()
        if min(columns, rows) == 1 or 2 * (panel["seeds"] > 0).sum() < columns * rows:
            return EMPTY
        return TWO_POINTS if min(columns, rows) == 2 else ""

    yield Series(
        "1-R-map" if log else "R-map",
        f"{'1 − R' if log else 'R'} over {_text(studies, x)} and {_text(studies, y)}",
        points,
        points["seeds"] > 0,
        Layout.side_by_side(points, x, y),
        partial(loadmap.r_map, studies, studies.written(x), studies.written(y), log=log),
        judge,
        promised=plane == ("C", "sigma"),
    )


def _of_edges(studies: Studies, found: pd.DataFrame, key: str) -> Iterator[Series]:
    stem = edge_stem(key)
    # A file of the critical C keeps its name, and shows the critical P if that is what is swept.
    shown = key if (studies.searched() == key).any() else studies.written(key)
    heading = "Critical noise" if key == "sigma" else f"Critical {labels.key_text(shown)}"

    def judge(x: str, layout: Layout) -> Judge:
        return lambda panel: _judge_curves(x, layout, panel[panel["status"] == FOUND])

    dimensions = set(sweep.other_dimensions(found))
    if "C" in found and found["C"].nunique() > 1 and dimensions & {"C", "P", "patterns.size", "N"}:
        layout, ready = phase.diagram_layout(found, "C"), found["status"] != UNFINISHED
        draw = partial(phase.phase_diagram, studies, key)
        title, promised = f"{heading} against the load", key == "sigma"
        one = Series(stem, title, found, ready, layout, draw, judge("C", layout), promised)
        yield replace(one, subject=(f"critical {key}", studies.load))
    axes = sorted(filter(sweep.may_lack, dimensions))
    if key not in critical.CUE_KEYS and found["censored"].notna().any():
        # A search along this key leaves no curves of R, so its edges get an axis in any case.
        drawn = {"C", "P", *(["N"] if extrapolation.has_sizes(found) else [])}
        free = series.by_resolution(
            found, [x for x in sweep.other_dimensions(found) if x not in drawn]
        )
        numbers = [x for x in free if series.is_ordered(found, x)]
        axes = sorted({*axes, *(numbers or ([] if dimensions & drawn else free[:1]))})
    for x in axes:
        layout, ready = phase.diagram_layout(found, x), found["status"] == FOUND
        draw = partial(phase.phase_diagram, studies, shown, x=x)
        name, title = f"{stem}-vs-{labels.short(x)}", f"{heading} against {labels.key_text(x)}"
        one = Series(name, title, found, ready, layout, draw, judge(x, layout))
        yield replace(one, subject=(f"critical {key}", x))
    if "N" in dimensions and extrapolation.has_sizes(found):
        layout, ready = phase.size_layout(found), found["status"] == FOUND
        draw = partial(phase.edge_vs_size, studies, key)
        title = f"{'Critical C' if key == 'C' else heading} against N"
        one = Series(f"{stem}-vs-N", title, found, ready, layout, draw, judge("N", layout))
        yield replace(one, subject=(f"critical {key}", "N"))


def _of_comparison(studies: Studies, rows: pd.DataFrame) -> Iterator[Series]:
    """Yields one figure against the best axis and one against N. The tables have the rest."""
    key, fitted = differences.searched_key(rows), differences.has_limits(rows)
    stem = differences.STEM + (f"-{edge_stem(key)}" if key else "")
    result = f"critical {labels.key_text(key)}" if key else "R"
    for x in dict.fromkeys([differences.best_axis(rows), *["N"] * fitted]):
        layout, ready = differences.lay_out(rows, x), rows["seeds"] > 0
        # Of the figures with the most points, the last has the largest networks.
        numbers = sweep.group_numbers(rows, layout.split)
        ready &= numbers == ready.groupby(numbers).sum().iloc[::-1].idxmax()
        yield Series(
            f"{stem}-vs-{labels.short(x)}",
            f"Rules compared: the difference in {result}"
            + f" against {_text(studies, x)}" * (x != "rule"),
            rows,
            ready,
            layout,
            partial(differences.draw, studies.as_written(), rows, studies.written(x)),
            table=differences.LIMITS if x == "N" and fitted else differences.STEM,
        )


def _of_trials(studies: Studies, log: bool) -> Iterator[Series]:
    if studies.saves("trajectories").any():
        tasks = studies.saving("trajectories").tasks
        layout = trials.trajectory_layout(tasks)
        draw = partial(trials.trajectories, studies, by=_by(studies, layout))

        def judge(panel: pd.DataFrame) -> str:
            if not panel["done"].any():
                return EMPTY
            return "" if studies.stated(panel, "dynamics.cycles").any() else SINGLE

        one = Series(
            "rho-vs-time", "Overlap against time", tasks, tasks["done"], layout, draw, judge
        )
        yield one
        if log:
            heading = "1 − ρ against time"
            yield replace(one, stem="1-rho-vs-time", heading=heading, draw=partial(draw, log=True))
    if studies.saves("spectra").any():
        tasks = studies.saving("spectra").tasks
        layout = trials.trajectory_layout(tasks)
        draw = partial(trials.spectra, studies, by=_by(studies, layout))
        yield Series(
            "spectra", "Eigenvalues at the final states", tasks, tasks["done"], layout, draw
        )
    if (ended := trials.has_endings(studies)).any():
        tasks = studies.tasks[ended]
        x = trials.first_key(tasks) or "sigma"
        layout, draw = (
            Layout.side_by_side(tasks, x),
            partial(trials.endings, studies, studies.written(x)),
        )
        yield Series(
            "endings",
            "How trials ended",
            tasks,
            tasks["done"],
            layout,
            draw,
            _judge_bars,
            promised=bool(studies.has("ended_other").any()),
        )


def _judge_bars(panel: pd.DataFrame) -> str:
    """One bar says something only if it is divided."""
    finished = panel[panel["done"]]
    if finished.empty:
        return EMPTY
    return (
        SINGLE if len(measures.over_seeds(panel)) == 1 and finished["retrieved"].min() == 1 else ""
    )


def _of_arrays(studies: Studies) -> Iterator[Series]:
    tasks = studies.tasks
    of_a_task = [*sweep.keys(tasks), "seed"]

    def make(
        draw: Callable[..., Figure], heading: str, keys: Sequence[str], saved: pd.Series
    ) -> Series:
        split = [key for key in sweep.independent(tasks[saved], keys) if key != sweep.FILE]
        stem, ready = draw.__name__.replace("_", "-"), tasks["done"][saved]

        def judge(rows: pd.DataFrame) -> str:
            return SINGLE if stem.endswith("overlaps") and rows["P"].max() == 1 else ""

        layout = Layout([], None, split)
        return Series(
            stem, heading, tasks[saved], ready, layout, partial(draw, studies), judge, True
        )

    exact = studies.stated(tasks, series.SOURCE, "") != "surrogate"  # It has the target alone.
    stored, pictures = studies.saves("patterns") & exact, studies.saves("patterns", "states")
    yield make(
        arrays.pattern_overlaps, "Overlaps of the patterns", arrays.pattern_keys(studies), stored
    )
    yield make(couplings.weights, "Weights", arrays.network_keys(studies), studies.saves("weights"))
    yield make(arrays.retrieval, "Target, cue and retrieved picture", of_a_task, pictures)
    yield make(
        arrays.final_overlaps, "Overlaps after retrieval", of_a_task, studies.saves("overlaps")
    )
