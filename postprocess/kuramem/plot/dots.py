"""Figures with a row for each rule or case: the tolerances, or R where no number is swept."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from kuramem import crossing, sweep
from kuramem.plot import (
    canvas,
    contrast,
    curves,
    labels,
    measures,
    phase,
    relevance,
    series,
    style,
    transients,
)
from kuramem.plot.canvas import Canvas, Target
from kuramem.plot.studies import Sources, Studies, Where, to_draw

BITS = "learning.weight_bits"
_MOST_ROWS, _MOST_COLOURS = 16, 7
_LONGEST_ROW = 24
_FEWEST_VALUES = 3  # A grid of fewer values compares them, and does not look for an edge.
_BEYOND = {"linestyle": "none", "markersize": 6, "markeredgewidth": 0.2}
_ARROWS = {False: r"$\leftarrow$", True: r"$\rightarrow$"}


def tolerances(
    results: Sources, *, where: Where | None = None, ax: Target = None, footer: bool = True
) -> Figure:
    """The edge along each key that a case sweeps or searches, with a panel for each such key.

    Rules and cases are the rows and the colours. If the cases only set flaws, it shows the edge
    along σ or the load for each of them. `kuramem.plot` describes the arguments.
    """
    with to_draw(results, where, footer) as studies:
        keys = tolerance_keys(studies) or phase.edge_keys(studies)
        tables = {key: found for key in keys if not (found := studies.edges(key)).empty}
        if not tables:
            raise ValueError("nothing to draw: no task sweeps or searches a flaw, σ or the load")
        sheet, shown, fewer = _draw(ax, tables, "critical")
        whole = pd.concat(shown.values(), ignore_index=True)
        behind = sorted({row for one in shown.values() for row in studies.behind(one).tasks.index})
        has_arrows = _draws_arrow(whole).any()
        if has_arrows:
            sheet.explain(
                "edge beyond the range",
                _BEYOND | {"marker": _ARROWS[True], "color": style.ink(0.6)},
            )
        return series.finish(
            sheet,
            studies,
            whole[[key for key in whole if whole[key].notna().all()]],
            *phase.meaning(whole),
            "An arrow points to an edge beyond the range that was tried." if has_arrows else "",
            transients.explain(sheet, whole.fillna({"transient": False}), phase.NEXT_TO_THE_EDGE),
            fewer,
            shown=studies.only(studies.tasks.index.to_series().isin(behind), ""),
        )


def overlaps(results: Sources, *, where: Where | None = None, ax: Target = None) -> Figure:
    """Draws R with a row for each case, for a study whose cases have no axis in common."""
    with to_draw(results, where, True) as studies:
        studies = studies.without_searches()
        sheet, shown, fewer = _draw(ax, {"R": measures.over_seeds(studies.tasks)}, "R")
        rows = shown["R"]
        remarks = transients.explain(sheet, rows), series.unfinished(rows), fewer
        return series.finish(sheet, studies, rows, curves.R, *curves.errors(rows, "R"), *remarks)


def tolerance_keys(studies: Studies) -> list[str]:
    """Lists the keys whose edges say what a study's cases tolerate. Most studies have none."""
    searched = studies.searched()
    plain = studies.tasks[searched == "none"]
    swept = [key for key in relevance.alternatives(plain) if plain[key].nunique() >= _FEWEST_VALUES]
    keys = list(dict.fromkeys([*searched[searched != "none"], *swept]))
    if len(keys) > 1:
        return keys
    # Each case has its own flaw or its own kind of graph, and all have an edge along one key.
    options = relevance.alternatives(studies.tasks)
    graphs = [key for key in sweep.dimensions(studies.tasks) if key in sweep.GRAPH_KEYS]
    if not options and len(sweep.partial(studies.tasks, graphs)) < 2:
        return []
    return [key for key in phase.edge_keys(studies) if key not in options][:1] or keys


def own_settings(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """Names, for each table, the settings that are fixed in it but not in all of the tables."""
    if len(tables) < 2:
        return dict.fromkeys(tables, "")
    whole = pd.concat(tables.values(), keys=range(len(tables)))
    return {key: series.distinction(whole.loc[n], whole, []) for n, key in enumerate(tables)}


def _draw(
    to: Target, tables: Mapping[str, pd.DataFrame], y: str
) -> tuple[Canvas, dict[str, pd.DataFrame], str]:
    """Returns a canvas with a panel for each table, their rows, and what found no room."""
    down, coloured = _lay_out(list(tables.values()))
    tables = {
        key: relevance.without_repeats(found, sweep.keys(found)) for key, found in tables.items()
    }
    named = {
        key: found.assign(row=_names(found, down), hue=_names(found, coloured))
        for key, found in tables.items()
    }
    every = pd.concat(named.values())
    names = sweep.spread(list(every["row"].unique()), _MOST_ROWS)
    hues = sweep.spread(list(every["hue"].unique()), _MOST_COLOURS)
    shown = {key: one[one["row"].isin(names) & one["hue"].isin(hues)] for key, one in named.items()}
    shown = {key: found for key, found in shown.items() if len(found)}
    count = sum(map(len, shown.values()))
    fewer = f"Only {count} of the {len(every)} points are drawn." if count < len(every) else ""

    crowd = max(found["hue"].nunique() for found in shown.values())
    lines = max(labels.wrap(name, _LONGEST_ROW).count("\n") + 1 for name in names)
    height = 0.55 + len(names) * max(0.06 * (crowd + 1), 0.07 + 0.135 * lines)
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    width = style.COLUMN_WIDTH if columns == 1 else style.PAGE_WIDTH / columns
    sheet = Canvas(to, len(shown), columns=columns, cell=(width, height))
    rules = dict(zip(every["hue"], every["rule"], strict=True))
    among = [rules[hue] for hue in hues] if coloured == ["rule"] else hues
    looks = {
        hue: style.curve("rule", value, among) | {"linestyle": "none"}
        for hue, value in zip(hues, among, strict=True)
    }
    sheet.label("", "")
    for ax, (key, found) in zip(sheet.axes, shown.items(), strict=True):
        _draw_panel(ax, found, y, names, looks)
        ax.set_xlabel(labels.axis_text("R") if y == "R" else labels.edge_text(key))
    if len(shown) > 1:
        titles = own_settings(tables)
        series.entitle(sheet, [titles[key] for key in shown])
    for hue in filter(None, hues) if len(hues) > 1 else []:  # A panel's title names the rest.
        sheet.explain(hue, looks[hue])
    return sheet, {key: found.drop(columns=["row", "hue"]) for key, found in shown.items()}, fewer


def _lay_out(tables: Sequence[pd.DataFrame]) -> tuple[list[str], list[str]]:
    """Returns the keys of the rows and those of the colours."""
    dimensions = [[key for key in sweep.dimensions(one) if key != "search.key"] for one in tables]
    keys = list(dict.fromkeys(key for some in dimensions for key in some))
    shared = [key for key in keys if all(key in some for some in dimensions)]
    groups = [group for group in contrast.compared(tables[0]) if set(group) <= set(shared)]
    first = [*groups, shared[:1]][0]
    rest = [key for key in keys if key not in first]

    def most(among: Sequence[str]) -> int:
        return max(contrast.count(one, [key for key in among if key in one]) for one in tables)

    return (rest, first) if most(rest) > most(first) else (first, rest)


def _names(found: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    """Names each row's setting of those of `keys` that vary in a table."""
    keys = sweep.varying(found, [key for key in keys if key in found])
    names = pd.Series("", found.index, object)
    for part in sweep.groups(found, keys) if keys else []:
        names[part.index] = series.distinction(part, found, keys)
    return names


def _draws_arrow(found: pd.DataFrame) -> pd.Series:
    ends = crossing.ALWAYS_ABOVE, crossing.ALWAYS_BELOW, crossing.CENSORED_LOW
    return found["status"].isin([*ends, crossing.CENSORED_HIGH])


def _draw_panel(
    ax: Axes, found: pd.DataFrame, y: str, names: Sequence[str], looks: Mapping[str, style.Look]
) -> None:
    hues = [hue for hue in looks if (found["hue"] == hue).any()]
    for number, hue in enumerate(hues):
        rows, look = found[found["hue"] == hue], looks[hue]
        place = rows["row"].map(names.index) + 0.8 * ((number + 0.5) / len(hues) - 0.5)
        value, error = rows[y].to_numpy(float), rows["error"].to_numpy(float)
        has = np.isfinite(value + error)
        ends = (value - error)[has], (value + error)[has]
        ax.hlines(place[has], *ends, color=look["color"], linewidth=0.8)
        ax.plot(value, place.to_numpy(), gid="curve", **look)
        changing = rows["transient"].to_numpy(bool, na_value=False) & np.isfinite(value)
        transients.mark(ax, value[changing], place[changing], look)
        if y == "critical":
            _draw_arrows(ax, rows[_draws_arrow(rows)], place, look)
    for border in range(1, len(names)):
        ax.axhline(border - 0.5, color=style.ink(0.12), linewidth=0.4, zorder=0)
    ax.grid(False)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.set_yticks(range(len(names)), [labels.wrap(name, _LONGEST_ROW) for name in names])
    ax.tick_params(axis="y", length=0)
    top = (found[y] + found["error"].fillna(0)).max()
    ax.set_xlim(style.OVERLAP_LIMITS if y == "R" else (0, 1.15 * top if top > 0 else 1))
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    if not top > 0 and y != "R":
        ax.set_xticks([])
        canvas.say(ax, "no edge")


def _draw_arrows(ax: Axes, rows: pd.DataFrame, place: pd.Series, look: style.Look) -> None:
    """Marks at a panel's side the edges that lie beyond the range. More bits are better."""
    always = np.where(rows["key"] == BITS, crossing.ALWAYS_BELOW, crossing.ALWAYS_ABOVE)
    is_above = (rows["status"] == always) | (rows["status"] == crossing.CENSORED_HIGH)
    for above, arrow in _ARROWS.items():
        heights = place[rows.index[is_above == above]].to_numpy()
        ax.plot(
            np.full(len(heights), 0.96 if above else 0.04),
            heights,
            transform=ax.get_yaxis_transform(),
            gid="beyond",
            **(_BEYOND | {"marker": arrow, "color": look["color"]}),
        )
