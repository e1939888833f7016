"""Chooses the figures that fit a result file, and writes them."""

from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.style
import pandas as pd

from kuramem.plot import arrays, curves, labels, loadmap, measures, series, style, sweep
from kuramem.plot.series import Series
from kuramem.results import Results

EDGE_TABLE = "basin-edge.csv"


@dataclass
class Section:
    """The figures written of one series."""

    heading: str
    left_out: int
    captions: dict[Path, str] = field(default_factory=dict)  # By PNG file.


def write_figures(results: Results, folder: Path, limit: int) -> list[Section]:
    """Writes up to `limit` figures of each series, and the table of basin edges."""
    tasks = results.tasks
    if not tasks["done"].any():
        return []
    points = measures.over_seeds(tasks)
    planned = [*curves.overlap_series(points), *loadmap.map_series(points)]
    if "sigma" in sweep.dimensions(tasks):
        edges = measures.basin_edges(tasks)
        _write_csv(edges, folder / EDGE_TABLE)
        planned += curves.edge_series(edges, results.setting(0, "threshold"))
    planned += arrays.array_series(results)
    with matplotlib.style.context(["default", style.RC]):
        return [_write_series(one, folder, limit) for one in planned if one.ready.any()]


def _write_series(one: Series, folder: Path, limit: int) -> Section:
    numbers = sweep.group_numbers(one.rows, one.split)
    ready = sorted(numbers[one.ready].unique())
    chosen = sweep.spread(ready, limit)
    section = Section(one.heading, left_out=len(ready) - len(chosen))
    for number in chosen:
        rows = one.rows[numbers == number]
        figure, caption = one.draw(rows)
        if one.split:
            title = labels.describe(sweep.constants(rows, sweep.varying(one.rows, one.subject)))
            figure.suptitle(series.wrap(title, int(14 * figure.get_figwidth())))
        name = labels.file_name(one.stem, sweep.constants(rows, one.split))
        figure.savefig(folder / f"{name}.png")
        # Without a date, the same results give the same bytes.
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
        settings = labels.describe(sweep.constants(rows, one.subject))
        section.captions[folder / f"{name}.png"] = series.sentences(
            settings and f"{settings}.", caption
        )
    return section


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    # As in `kuramem export`, no spreadsheet may take a user's text for a formula.
    table.replace(r"^([=+\-@\t\r])", r"'\1", regex=True).to_csv(path, index=False, na_rep="NaN")
