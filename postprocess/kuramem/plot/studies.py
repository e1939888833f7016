"""Joins result files into the one table from which a figure is drawn."""

from __future__ import annotations

import itertools
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kuramem import _steps, critical, sampling, sweep
from kuramem._defaults import DEFAULTS
from kuramem.crossing import FOUND
from kuramem.plot import labels, relevance
from kuramem.results import Results
from kuramem.sweep import FILE, Value

Source = str | os.PathLike[str] | Results
Where = Mapping[str, Any]


@dataclass(frozen=True)
class Studies:
    """Open files by name, and the `tasks` chosen from `everything` in them.

    With several files, the key `file` has each task's name, and any key that one file sweeps is
    a column for all.
    """

    files: Mapping[str, Results]
    everything: pd.DataFrame
    tasks: pd.DataFrame
    load: str = "C"  # This is "P" if the studies sweep P, and C only follows from that.
    has_footer: bool = True
    # Every choice of tasks shares this, so that an edge is bootstrapped once for all figures.
    _known: critical.Known = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of(cls, files: Mapping[str, Results]) -> Studies:
        table = _join(files) if len(files) > 1 else next(iter(files.values())).by_seed
        parameters = {key: comparable(table[key]) for key in table if sweep.may_lack(key)}
        if "graph.periodic" in parameters and "graph.kind" in table:  # Its column has no NaN.
            parameters["graph.periodic"][table["graph.kind"] != "lattice"] = ""
        table = table.assign(**parameters) if parameters else table
        if any(one.is_sampled for one in files.values()):
            errors = [
                sampling.stated_errors(one) if one.is_sampled else one.by_seed["R"] * np.nan
                for one in files.values()
            ]
            table = table.assign(**{sampling.STATED_ERROR: np.concatenate(errors)})
        counts = 1 < table["P"].nunique() <= table["C"].nunique()
        load = "P" if counts and all(one.load_keys == {"P"} for one in files.values()) else "C"
        return cls(files, table, table, load)

    def written(self, key: str) -> str:
        """Returns the key that the studies write for `key`, which differs only for the load."""
        return self.load if key == "C" else key

    def as_written(self) -> Studies:
        """Hides C where it only follows from a sweep of P, so that figures name P."""
        if self.load == "C" or "C" not in self.tasks:
            return self
        everything, tasks = (one.drop(columns="C") for one in (self.everything, self.tasks))
        return replace(self, everything=everything, tasks=tasks)

    @property
    def labels(self) -> dict[str, str]:
        """Describes each column that is a result."""
        return dict(self.everything.attrs["labels"])

    @property
    def measures(self) -> list[str]:
        """Lists the columns with the means of the user's measures."""
        own = list(filter(sweep.is_measure, self.labels))
        return [name for name in own if not sweep.is_error(name, own)]

    def only(self, chosen: pd.Series, lack: str) -> Studies:
        """The tasks that are `chosen`. If none is, `lack` says so."""
        if not chosen.any():
            raise ValueError(f"nothing to draw: {lack}")
        return replace(self, tasks=self.tasks[chosen])

    def where(self, wanted: Where | None) -> Studies:
        """The tasks in which each key has the value wanted, or one of several."""
        chosen = self
        for key, value in (wanted or {}).items():
            column = chosen.stated(chosen.tasks, key, "")
            if key not in self.tasks and (column == "").all():
                raise ValueError(f"where: the study has no key '{key}'")
            has = ", ".join(labels.exact_text(key, one) for one in column.unique())
            lack = f"no task has {key} = {value}. It is one of {has}"
            chosen = chosen.only(_matches(column, key, value), lack)
        return chosen

    def behind(self, rows: pd.DataFrame) -> Studies:
        """The tasks that rows of means or of edges were made from."""
        keys = [key for key in (*sweep.keys(rows), "seed") if key in rows and key in self.tasks]
        return replace(self, tasks=self.tasks[_is_among(self.tasks, rows, keys)])

    def locate(self, row: int) -> tuple[Results, int]:
        """A task's file, and its row there."""
        for results in self.files.values():
            if row < len(results.tasks):
                break
            row -= len(results.tasks)
        return results, row

    def by_file(self) -> Iterator[tuple[str, Studies]]:
        for name in self.files:
            if (own := self.names(self.tasks) == name).any():
                yield name, replace(self, tasks=self.tasks[own])

    def names(self, rows: pd.DataFrame) -> pd.Series:
        """The name of each row's file."""
        return rows[FILE] if FILE in rows else pd.Series(next(iter(self.files)), index=rows.index)

    def stated(self, rows: pd.DataFrame, key: str, absent: Value = 0) -> pd.Series:
        """Each row's value of a key, swept or not. A study that lacks the key gives `absent`."""
        if key in rows:
            return rows[key]
        values = {name: _constant(one, key, absent) for name, one in self.files.items()}
        return self.names(rows).map(values)

    def is_function(self, rows: pd.DataFrame, key: str) -> pd.Series:
        """Tells in which rows a key, swept or not, names a user's function."""
        return sweep.is_function(self.stated(rows, key, "").to_frame(key), key)

    def searched(self) -> pd.Series:
        """The key that each task searches, or "none"."""
        return self.stated(self.tasks, "search.key", "none").replace("", "none")

    def without_searches(self) -> Studies:
        lack = "a search has no R. Its edges are in phase_diagram and edge_vs_size"
        return self.only(self.searched() == "none", lack)

    def measuring(self, result: str) -> Studies:
        """The tasks in which a result belongs to the keys beside it, so that it may be drawn."""
        if result in ("R", "retrieved"):
            return self.without_searches()
        lack = f"in a search by seed, '{result}' is only that of each seed's last step"
        return self.only(~_steps.is_step(self.tasks) | (result == "critical"), lack)

    def saves(self, *arrays: str) -> pd.Series:
        """Whether each task's file keeps all of these arrays. Those of a bisection never count.

        Its row has the study's value of the key, but the arrays of its last step.
        """
        kept = {name: set(arrays) <= set(one.saved) for name, one in self.files.items()}
        return self.names(self.tasks).map(kept) & ~_steps.is_step(self.tasks)

    def has(self, result: str) -> pd.Series:
        """Whether each task's file has this column. As in `saves`, a bisection does not count."""
        kept = {name: result in one.labels for name, one in self.files.items()}
        return self.names(self.tasks).map(kept) & ~_steps.is_step(self.tasks)

    def saving(self, *arrays: str) -> Studies:
        return self.only(self.saves(*arrays), f"this figure needs save: [{', '.join(arrays)}]")

    def edges(self, key: str, all_settings: bool = False) -> pd.DataFrame:
        """Returns the rows of `every_edge` that mean something.

        A case that does not sweep `key` has one value of it, and so no edge. If the cases turn
        on one flaw each, a flaw with one value beside 0 is not swept either.
        """
        found = self.every_edge(key, all_settings)
        plain = self.tasks[self.searched() == "none"]
        if found.empty or plain.empty or key not in plain:
            return found
        others = [one for one in sweep.keys(plain) if one not in sweep.tied_to(plain, key)]
        others = [one for one in others if one in found]
        counts = plain.groupby(sweep.group_numbers(plain, others))[key].transform("nunique")
        swept = plain[counts > 1 + (key in relevance.alternatives(plain))]
        kept = _is_among(found, swept, others) | found["censored"].notna()
        return found[kept | (found["status"] == FOUND)].reset_index(drop=True)

    def every_edge(self, key: str, all_settings: bool = False) -> pd.DataFrame:
        """Returns the table of `kuramem.edges`, which is empty if no task sweeps or searches `key`.

        Figures tell files apart by name, and so need no settings but those that are swept.
        """
        parts = []
        for _, one in self.by_file():
            results, row = self.locate(one.tasks.index[0])
            rows = one.tasks.index - (one.tasks.index[0] - row)
            parts.append((results, one.tasks.set_axis(rows, axis="index")))
        return critical.joint_edges(parts, key, self._known, all_settings)


Sources = Source | Iterable[Source] | Mapping[str, Source] | Studies


@contextmanager
def opened(results: Sources, where: Where | None = None) -> Iterator[Studies]:
    """The tasks that a figure's arguments choose. It closes only the files that it opens."""
    with ExitStack() as stack:
        if not isinstance(results, Studies):
            several = not isinstance(results, str | os.PathLike | Results | pd.DataFrame)
            given: Any = results.values() if isinstance(results, Mapping) else results
            files = [
                one if isinstance(one, Results) else stack.enter_context(Results(one))
                for one in (given if several else [given])
            ]
            if not files:
                raise ValueError("nothing to draw: no result file was given")
            names = map(str, results) if isinstance(results, Mapping) else distinct_names(files)
            results = Studies.of(dict(zip(names, files, strict=True)))
        yield results.where(where)


@contextmanager
def to_draw(
    results: Sources, where: Where | None, footer: bool, *keys: str | None
) -> Iterator[Studies]:
    """Opens the tasks of a figure. C stays in view if the caller names it among `keys`."""
    with opened(results, where) as studies:
        studies = replace(studies, has_footer=studies.has_footer and footer)
        yield studies if "C" in keys else studies.as_written()


def _is_among(rows: pd.DataFrame, others: pd.DataFrame, keys: Sequence[str]) -> NDArray[np.bool_]:
    """Tells for each row whether one of the `others` has its values of the keys."""
    own, theirs = (pd.MultiIndex.from_frame(one[list(keys)]) for one in (rows, others))
    return np.asarray(own.isin(theirs))


def distinct_names(files: Sequence[Results]) -> list[str]:
    """Named for the study; else for the file, and at last by a number, until all differ."""
    names = [_study_name(results) for results in files]
    uses = Counter(name.lower() for name in names)
    taken: dict[str, str] = {}
    for results, name in zip(files, names, strict=True):
        base = name if uses[name.lower()] == 1 else labels.safe(results.path.stem)
        candidates = itertools.chain([base], (f"{base}-{i}" for i in itertools.count(2)))
        free = next(candidate for candidate in candidates if candidate.lower() not in taken)
        taken[free.lower()] = free
    return list(taken.values())


def _study_name(results: Results) -> str:
    shard, count = results.attributes.get("shard"), results.attributes.get("shard_count", 1)
    return labels.safe(results.name) + (f".{shard}-of-{count}" if count > 1 else "")


def _join(files: Mapping[str, Results]) -> pd.DataFrame:
    tables = [results.tasks for results in files.values()]
    absent: dict[str, Value] = {
        key: np.nan if sweep.may_lack(key) else 0 if sweep.is_number(table, key) else ""
        for table in tables
        for key in sweep.keys(table)
    }
    filled, start = [], 0
    for name, results in files.items():
        lacking = [key for key in absent if key not in results.tasks]
        added = {key: _constant(results, key, absent[key]) for key in lacking}
        if "transient" not in results.tasks:
            added["transient"] = False
        own = results.by_seed.assign(**added, **{FILE: name})
        filled.append(own.set_axis(own.index + start, axis="index"))
        start += len(results.tasks)
    table = pd.concat(filled)
    table.attrs = {"labels": {k: v for one in files.values() for k, v in one.labels.items()}}
    return table


def comparable(parameter: pd.Series) -> pd.Series:
    """Numbers with UNSET for none; or else words, also for flags and for a mixture."""
    if parameter.dtype.kind in "if":
        return parameter.fillna(sweep.UNSET)
    return parameter.map(_word).astype(object)


def _word(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if np.isfinite(value) else ""
    return "" if value is None else str(value)


def _constant(results: Results, key: str, absent: Value) -> Any:  # noqa: ANN401
    """A key that has no column, as a column would hold it."""
    value = results.setting(0, key)
    if value is None:
        return DEFAULTS[key] if key in ("graph.kind", sweep.MODEL, sweep.CUE_SOURCE) else absent
    if value == sweep.ZERO_MEANS.get(key):
        return 0
    # PyYAML takes 1e-8 for text.
    return (
        float(value)
        if isinstance(value, str) and not isinstance(absent, str) and not sweep.may_lack(key)
        else value
    )


def _matches(column: pd.Series, key: str, wanted: Any) -> pd.Series:  # noqa: ANN401
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    found = pd.Series(False, index=column.index)
    for value in wanted if several else [wanted]:
        if sweep.may_lack(key) and column.dtype.kind not in "if":
            found |= column == _word(value)
            continue
        if sweep.may_lack(key) and pd.isna(value):
            found |= ~sweep.is_set(column)
        equal = column == (0 if value == sweep.ZERO_MEANS.get(key) else value)
        if not equal.any() and isinstance(value, float) and column.dtype.kind == "f":
            equal = np.isclose(column, value, rtol=1e-9, atol=0)  # Such as 3 × 0.1.
        found |= equal
    return found
