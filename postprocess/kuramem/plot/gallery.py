"""Draws the chosen figures, and writes them and the tables to a folder."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from kuramem import extrapolation, sweep
from kuramem.plot import canvas, choice, differences, dots, labels, overview, phase, series, style
from kuramem.plot.choice import Series
from kuramem.plot.studies import Sources, Studies, opened

EDGE_TABLE = "basin-edge.csv"
_MOST_OF_A_KIND, _MOST_IN_ALL = 12, 16  # These limit the figures, unless the user sets a limit.
# With no date and no random names, the same results give the same bytes.
_METADATA: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_REPEATABLE = {"svg.hashsalt": "kuramem"}


class Member(NamedTuple):
    """One figure of a series."""

    where: dict[str, Any]
    flaw: str = ""  # Why it says nothing.
    remark: str = ""  # Names the panels that were dropped for that reason.


class Picture(NamedTuple):
    """A figure as the report shows it."""

    files: list[str]
    png: bytes
    inches: float  # Its width, at the type size of `STYLE`.
    caption: list[str]  # Each part is one or more whole sentences.


@dataclass
class Section:
    """What became of one series."""

    stem: str
    heading: str
    left_out: int  # This many figures of the series found no room.
    pictures: list[Picture] = field(default_factory=list)
    flaws: dict[str, str] = field(default_factory=dict)  # Why a figure says nothing, by name.


def write_figures(
    results: Sources,
    folder: Path,
    limit: int | None,
    columns: Sequence[str] = (),
    *,
    formats: Sequence[str] = ("png", "pdf"),
    styles: Sequence[str] = ("kuramem",),
    log: bool = False,
) -> list[Section]:
    """Writes up to `limit` figures of each series, and the tables. None takes `default_limit`."""
    with opened(results) as studies, matplotlib.style.context(style_sheets(styles)):
        if not studies.tasks["done"].any():
            return []
        planned, tables = plan(studies, columns, log)
        for name, table in tables.items():
            _write_csv(table, folder / f"{name}.csv")
        limit = default_limit(planned) if limit is None else limit
        return [_write_series(one, folder, limit, formats, one.stem in tables) for one in planned]


def first_figure(results: Sources, *, footer: bool = True) -> Figure:
    """The first figure of the report of `kuramem-plot`, without drawing the others.

    `kuramem.plot` describes `results` and `footer`.
    """
    with opened(results) as studies:
        studies = replace(studies, has_footer=footer)
        planned = _series(studies)[0] if studies.tasks["done"].any() else []
        limit = default_limit(planned)
        for one in planned:
            for member in members(one, limit)[0].values():
                if not member.flaw:
                    return one.draw(where=member.where)
    raise ValueError("nothing to draw: the report of this file has no figure")


def default_limit(planned: Sequence[Series]) -> int:
    """Returns the most figures of one series with which a report stays quick to draw."""
    counts = np.array([members(one, 0)[1] for one in planned if not one.is_added])
    fitting = (n for n in range(_MOST_OF_A_KIND, 1, -1) if counts.clip(max=n).sum() <= _MOST_IN_ALL)
    return next(fitting, 1)


def style_sheets(names: Sequence[str]) -> list[Any]:
    """What matplotlib is given for `--style`. A matplotlibrc counts only if it is named."""
    chosen = [style.STYLE if name == "kuramem" else name for name in names]
    return ["default", style.FOR_PRINT, *chosen, _REPEATABLE]


def plan(
    studies: Studies, columns: Sequence[str] = (), log: bool = False
) -> tuple[list[Series], dict[str, pd.DataFrame]]:
    """Returns the series that have something to show, and the tables by name."""
    planned, edges, compared = _series(studies, columns, log)
    tables = {}
    for key, found in edges.items():
        whole = studies.edges(key, all_settings=True)
        tables[choice.edge_stem(key)] = _edge_table(whole, key, studies.tasks)
        if extrapolation.has_sizes(found):
            limits = extrapolation.extrapolate(whole)
            if limits.empty:  # The table keeps its columns, although it has no rows.
                limits = extrapolation.extrapolate(studies.every_edge(key, all_settings=True))[:0]
            tables[f"{choice.edge_stem(key)}-vs-N"] = limits
    if any(one.stem == overview.TOLERANCES for one in planned):
        written = studies.as_written()
        each = [written.edges(key, all_settings=True) for key in dots.tolerance_keys(written)]
        whole = pd.concat(each, ignore_index=True)
        first = ["key", "critical", "error", "status", "seeds"]
        tables[overview.TOLERANCES] = whole[[*first, *whole.columns.drop(first)]]
    if not compared.empty:
        tables |= differences.tables(studies, compared)
    return planned, tables


def _series(
    studies: Studies, columns: Sequence[str] = (), log: bool = False
) -> tuple[list[Series], dict[str, pd.DataFrame], pd.DataFrame]:
    """Returns the series in the report's order, the edges by key, and the rules' differences."""
    edges = {key: studies.every_edge(key) for key in phase.edge_keys(studies)}
    edges = {key: found for key, found in edges.items() if not found.empty}
    compared = differences.of_rules(studies)
    chosen = choice.choose(studies, edges, compared, columns, log)
    ready = [one for one in chosen if one.ready.any()]
    planned = [one for one in overview.arrange(studies, ready, edges) if one.ready.any()]
    return planned, edges, compared


def members(one: Series, limit: int) -> tuple[dict[str, Member], int]:
    """Up to `limit` figures of a series, by name, and how many more there are."""
    split = one.layout.split
    numbers = sweep.group_numbers(one.rows, split)
    ready = sorted(numbers[one.ready].unique())
    chosen = [one.rows[numbers == number] for number in sweep.spread(ready, limit)]
    named = {
        labels.file_name(one.stem, sweep.constants(rows, split)): _member(one, rows)
        for rows in chosen
    }
    return named, len(ready) - len(chosen)


def _member(one: Series, rows: pd.DataFrame) -> Member:
    where, key = sweep.constants(rows, one.layout.split), one.layout.panel
    flaws = [one.judge(panel) for panel in series.parts(rows, key)]
    if key is None or all(flaws) or not any(flaws):
        return Member(where, flaws[0])
    judged = dict(zip(sweep.values(rows, key), flaws, strict=True))
    kept = [value for value, flaw in judged.items() if not flaw]
    dropped = (labels.describe({key: value}, rows) for value in judged if value not in kept)
    remark = f"Panels with too little to show are left out: {'; '.join(dropped)}."
    return Member({**where, key: kept}, remark=remark)


def _write_series(
    one: Series, folder: Path, limit: int, formats: Sequence[str], has_table: bool
) -> Section:
    figures, left_out = members(one, limit)
    section = Section(one.stem, one.heading, left_out)
    for name, member in figures.items():
        if member.flaw:
            section.flaws[name] = member.flaw
            if not one.promised:
                continue
        figure = one.draw(where=member.where)
        rendered = {suffix: _render(figure, suffix) for suffix in formats}
        for suffix, data in rendered.items():
            (folder / f"{name}.{suffix}").write_bytes(data)
        if not member.flaw:
            table = one.stem if has_table else one.table
            files = [f"{name}.{suffix}" for suffix in rendered] + [f"{table}.csv"] * bool(table)
            png = rendered.get("png") or _render(figure, "png")
            caption = [*canvas.caption_parts(figure), *filter(None, [member.remark])]
            inches = figure.get_figwidth() / style.scale()
            section.pictures.append(Picture(files, png, inches, caption))
    return section


def _render(figure: Figure, suffix: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=suffix, metadata=_METADATA[suffix])
    return data.getvalue()


def _edge_table(found: pd.DataFrame, key: str, tasks: pd.DataFrame) -> pd.DataFrame:
    """The columns in their released order, then the newer ones."""
    subject = [one for one in sweep.keys(tasks) if one in found]
    first = [*subject, "critical", "error", "seeds", "status", "transient"]
    table = found[[*first, *(name for name in found if name not in (*first, "key")), "key"]]
    return table.rename(columns={"critical": "sigma_c"}) if key == "sigma" else table


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    # As in `kuramem export`, no spreadsheet may take a user's text for a formula.
    table = table.replace({key: sweep.UNSET for key in table if sweep.may_lack(key)}, np.nan)
    table.replace(r"^([=+\-@\t\r])", r"'\1", regex=True).to_csv(path, index=False, na_rep="NaN")
