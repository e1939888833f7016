"""Chooses the figures that fit a result file, and writes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import matplotlib.style
import pandas as pd

from kuramem import critical, sweep
from kuramem.plot import (
    arrays,
    curves,
    labels,
    loadmap,
    measures,
    series,
    style,
    transients,
    trials,
)
from kuramem.plot.series import Drawing, Series
from kuramem.results import Results

EDGE_TABLE = "basin-edge.csv"


@dataclass
class Section:
    """The figures written of one series."""

    heading: str
    left_out: int
    captions: dict[Path, str] = field(default_factory=dict)  # By PNG file.


def write_figures(
    results: Results, folder: Path, limit: int, columns: Sequence[str] = ()
) -> list[Section]:
    """Writes up to `limit` figures of each series, and the table of basin edges."""
    if not results.tasks["done"].any():
        return []
    planned, edges = plan(results, columns)
    if edges is not None:
        _write_csv(_released_order(edges, results), folder / EDGE_TABLE)
    with matplotlib.style.context(["default", style.RC]):
        return [_write_series(one, folder, limit) for one in planned]


def plan(results: Results, columns: Sequence[str] = ()) -> tuple[list[Series], pd.DataFrame | None]:
    """The series that have something to show, and the basin edges if σ is swept.

    `columns` are results to draw as R is.
    """
    points = measures.over_seeds(results.tasks)
    planned = [*curves.result_series(points), *loadmap.map_series(points)]
    edges = None
    if "sigma" in sweep.dimensions(points):
        edges = critical.find_edges(results, "sigma").rename(columns={"critical": "sigma_c"})
        threshold = results.setting(0, "threshold")
        planned += curves.edge_series(edges, threshold)
    for column in [name for name in dict.fromkeys(columns) if name != "R"]:
        y = curves.Quantity(column, labels.result_text(results.labels[column]))
        planned += curves.result_series(measures.over_seeds(results.tasks, column), y)
    planned += trials.trial_series(results)
    planned += arrays.array_series(results)
    return [_with_trial_length(one, results) for one in planned if one.ready.any()], edges


def _with_trial_length(one: Series, results: Results) -> Series:
    def draw(rows: pd.DataFrame) -> Drawing:
        figure, caption = one.draw(rows)
        return Drawing(figure, series.sentences(transients.trial_length(results, rows), caption))

    return replace(one, draw=draw)


def members(one: Series, limit: int) -> tuple[dict[str, pd.DataFrame], int]:
    """The rows of up to `limit` figures of a series, by name, and how many more there are."""
    numbers = sweep.group_numbers(one.rows, one.split)
    ready = sorted(numbers[one.ready].unique())
    chosen = [one.rows[numbers == number] for number in sweep.spread(ready, limit)]
    named = {labels.file_name(one.stem, sweep.constants(rows, one.split)): rows for rows in chosen}
    return named, len(ready) - len(chosen)


def _write_series(one: Series, folder: Path, limit: int) -> Section:
    figures, left_out = members(one, limit)
    section = Section(one.heading, left_out)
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


def _released_order(edges: pd.DataFrame, results: Results) -> pd.DataFrame:
    first = [key for key in sweep.keys(results.tasks) if key in edges]
    first += ["sigma_c", "error", "seeds", "status", "transient"]
    return edges[[*first, *(name for name in edges if name not in (*first, "key"))]]


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    # As in `kuramem export`, no spreadsheet may take a user's text for a formula.
    table.replace(r"^([=+\-@\t\r])", r"'\1", regex=True).to_csv(path, index=False, na_rep="NaN")
