"""Chooses the figures that fit a result file, and writes them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import matplotlib.style
import pandas as pd

from kuramem import critical, extrapolation, outcomes, sweep
from kuramem.plot import (
    arrays,
    conditions,
    curves,
    labels,
    loadmap,
    measures,
    phase,
    series,
    style,
    trials,
)
from kuramem.plot.series import Drawing, Series
from kuramem.results import Results


@dataclass
class Section:
    """The figures written of one series."""

    heading: str
    left_out: int
    table: str = ""  # The file with the numbers, if there is one.
    captions: dict[Path, str] = field(default_factory=dict)  # By PNG file.


def write_figures(
    results: Results, folder: Path, limit: int, columns: Sequence[str] = ()
) -> list[Section]:
    """Writes up to `limit` figures of each series, and the tables of edges."""
    if not results.tasks["done"].any():
        return []
    planned, tables = plan(results, columns)
    for name, table in tables.items():
        _write_csv(table, folder / f"{name}.csv")
    with matplotlib.style.context(["default", style.RC]):
        return [_write_series(one, folder, limit, tables) for one in planned]


def plan(
    results: Results, columns: Sequence[str] = ()
) -> tuple[list[Series], dict[str, pd.DataFrame]]:
    """The series that have something to show, and the tables of edges by name.

    `columns` are results to draw as R is.
    """
    planned, tables = list(_sweep_series(results, "retrieved" in columns)), {}
    for key in _drawn_edges(results):
        found = critical.find_edges(results, key)
        subject = [one for one in sweep.keys(results.tasks) if one in found]
        planned += phase.edge_series(found, key, subject)
        tables[phase.stem(key)] = _edge_table(found, key, subject)
        if "N" in sweep.dimensions(found):
            tables[f"{phase.stem(key)}-vs-N"] = extrapolation.extrapolate(found)
    for column in [name for name in dict.fromkeys(columns) if name not in ("R", "retrieved")]:
        y = curves.Quantity(column, labels.result_text(results.labels[column]))
        planned += curves.result_series(measures.over_seeds(results.tasks, column), y)
    planned += trials.trial_series(results)
    planned += arrays.array_series(results)
    return [_with_conditions(one, results) for one in planned if one.ready.any()], tables


def _sweep_series(results: Results, every_way: bool) -> Iterator[Series]:
    """R, and the retrieved fraction in one layout or `every_way`. A search has neither."""
    tasks = results.tasks[critical.searched_keys(results) == "none"]
    if tasks.empty:
        return
    points = measures.over_seeds(tasks)
    cue = (conditions.stated(results, points, key) for key in ("cue.flip", "cue.occlude"))
    points["cue"] = [outcomes.cue_overlap(0, *one) for one in zip(*cue, strict=True)]
    yield from curves.result_series(points)
    yield from loadmap.map_series(points)
    fractions = curves.result_series(measures.over_seeds(tasks, "retrieved"), curves.RETRIEVED)
    first = ("retrieved-vs-sigma", "retrieved-vs-C-", "retrieved-vs-P-")
    ordered = sorted(fractions, key=lambda one: not one.stem.startswith(first))
    yield from ordered if every_way else ordered[:1]


def _drawn_edges(results: Results) -> list[str]:
    """The keys searched, and σ if it is swept. With neither, the load if that is."""
    tasks, searched = results.tasks, set(critical.searched_keys(results))
    swept = sweep.dimensions(tasks[critical.searched_keys(results) == "none"])
    keys = [
        key for key in critical.CUE_KEYS if key in searched or (key == "sigma" and key in swept)
    ]
    return keys or (["C"] if {"C", "P"} & set(swept) else [])


def _edge_table(found: pd.DataFrame, key: str, subject: Sequence[str]) -> pd.DataFrame:
    """The columns in their released order, then the newer ones."""
    first = [*subject, "critical", "error", "seeds", "status", "transient"]
    table = found[[*first, *(name for name in found if name not in (*first, "key"))]]
    return table.rename(columns={"critical": "sigma_c"}) if key == "sigma" else table


def _with_conditions(one: Series, results: Results) -> Series:
    def draw(rows: pd.DataFrame) -> Drawing:
        figure, caption = one.draw(rows)
        return Drawing(figure, series.sentences(conditions.state(results, rows, figure), caption))

    return replace(one, draw=draw)


def members(one: Series, limit: int) -> tuple[dict[str, pd.DataFrame], int]:
    """The rows of up to `limit` figures of a series, by name, and how many more there are."""
    numbers = sweep.group_numbers(one.rows, one.split)
    ready = sorted(numbers[one.ready].unique())
    chosen = [one.rows[numbers == number] for number in sweep.spread(ready, limit)]
    named = {labels.file_name(one.stem, sweep.constants(rows, one.split)): rows for rows in chosen}
    return named, len(ready) - len(chosen)


def _write_series(one: Series, folder: Path, limit: int, tables: Collection[str]) -> Section:
    figures, left_out = members(one, limit)
    section = Section(one.heading, left_out, f"{one.stem}.csv" if one.stem in tables else "")
    for name, rows in figures.items():
        figure, caption = one.draw(rows)
        if one.split:
            differing = sweep.varying(one.rows, one.subject)
            title = labels.describe(sweep.constants(rows, differing), one.rows)
            figure.suptitle(series.wrap(title, int(14 * figure.get_figwidth())))
        figure.savefig(folder / f"{name}.png")
        # Without a date, the same results give the same bytes.
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
        settings = labels.describe(sweep.constants(rows, one.subject), one.rows)
        section.captions[folder / f"{name}.png"] = series.sentences(
            settings and f"{settings}.", caption
        )
    return section


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    # As in `kuramem export`, no spreadsheet may take a user's text for a formula.
    table.replace(r"^([=+\-@\t\r])", r"'\1", regex=True).to_csv(path, index=False, na_rep="NaN")
