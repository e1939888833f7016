"""Reads a result file, also while a job writes it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import yaml
from numpy.typing import ArrayLike, NDArray

from kuramem import _reading, _steps, outcomes, sweep
from kuramem._reading import FORMAT_VERSION as FORMAT_VERSION  # noqa: PLC0414
from kuramem._reading import ResultFileError as ResultFileError  # noqa: PLC0414
from kuramem._sparse_weights import Part, SparseWeights

Floats = outcomes.Floats

_WHOLE = slice(None)
_BLOCK = 2**18  # This many trials are read at a time, unless one task has more.
_GAP = 2**12  # Reading past this many unwanted trials is quicker than starting another read.
# Each array's place, and the word in `save` that asks for it.
_SAVED = {
    "patterns": ("networks/{network}/patterns", "patterns"),
    "weights": ("networks/{network}/weights", "weights"),
    "sparse_weights": ("networks/{network}/sparse_weights", "weights"),
    "higher_weights": ("networks/{network}/higher_weights", "weights"),
    "higher_sparse_weights": ("networks/{network}/higher_sparse_weights", "weights"),
    "initial": ("states/{row}/initial", "states"),
    "final": ("states/{row}/final", "states"),
    "overlaps": ("overlaps/{row}", "overlaps"),
    "trial_overlaps": ("trials/overlaps/{row}", "overlaps"),
    "trajectories": ("trajectories/{row}", "trajectories"),
    "spectra": ("spectra/{row}", "spectra"),
}


def load(path: str | os.PathLike[str]) -> pd.DataFrame:
    """The table of tasks, one row a task. Rows that are not `done` have NaN for R."""
    with Results(path) as results:
        return results.tasks


class Results:
    """An open result file. `tasks` is its table, as it stood when the file was opened.

    `labels` describes each column of that table that is a result, and not a key or an index.

    A `row` is a label of that table's index. A `part`, such as `numpy.s_[::4, ::4]`, reads only
    that much of an array. Values that the job has not yet written are NaN.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if isinstance(path, pd.DataFrame):
            raise TypeError(
                "expected the path of a result file, and got a table, which lacks the trials and "
                'the settings. Pass the path that you gave to load, as in edges("out.h5")'
            )
        self.path = Path(path)
        self._file = _reading.open_file(self.path)
        try:
            with _reading.checked(self.path):
                _reading.check_format(self._file, self.path)
                self.attributes: dict[str, Any] = _reading.attributes(self._file)
                self.name: str = self.attributes["name"]
                self.study: str = self.attributes["study"]
                columns = _reading.members(self._file["tasks"])
                self.stored_columns: list[str] = list(columns)  # They are in the export's order.
                self.labels: dict[str, str] = _reading.read_labels(columns)
                self.tasks: pd.DataFrame = _reading.read_table(columns, self.labels)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Results:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def setting(self, row: int, key: str) -> Any:  # noqa: ANN401
        """A task's value of a dotted key, swept or not. None if the study does not state it.

        Where cases differ in `targets`, it is the number of targets that the task has.
        """
        if key in self.tasks:
            return self.tasks.at[row, key]
        with _reading.checked(self.path):
            found = [_first(case.get(key)) for case in self._cases]
        if all(value == found[0] for value in found):
            return found[0]
        if key == "targets":  # It has no column if it only follows P.
            return int(self.tasks.at[row, "trial_count"]) // self.trials(row)
        # The tasks agree, so cases differ only where the key does not apply to their source.
        source = self.setting(row, "patterns.source")
        return next(
            value
            for value, case in zip(found, self._cases, strict=True)
            if source in np.atleast_1d(case["patterns.source"])
        )

    @cached_property
    def settings(self) -> pd.DataFrame:
        """Every task's `trials`, `threshold` and dotted keys, swept or not, as in `tasks`."""
        stated = (key for case in self._cases for key in case if "." in key)
        # A key that has no column differs at most from source to source.
        sources = self.tasks.get("patterns.source", np.zeros(len(self.tasks)))
        _, firsts, source = np.unique(sources, return_index=True, return_inverse=True)

        def column(key: str) -> NDArray[Any]:
            if key in self.tasks:
                return np.asarray(self.tasks[key])
            values = [self.setting(row, key) for row in firsts]
            word = sweep.ZERO_MEANS.get(key, 0)
            return np.asarray(pd.Series([0 if one == word else one for one in values]).take(source))

        with _reading.checked(self.path):
            return pd.DataFrame({key: column(key) for key in ("trials", "threshold", *stated)})

    @cached_property
    def by_seed(self) -> pd.DataFrame:
        """`tasks`, where only the latest step stands for each seed's search along a network's key.

        That row has the key's value in the study, and is `done` once it has its `critical`.
        """
        if "bracket_to" not in self.tasks:
            return self.tasks
        with _reading.checked(self.path):
            return _steps.collapse(self.tasks, self.settings)

    @property
    def is_sampled(self) -> bool:
        """Whether the study takes seeds until each point has its `sampling.error`."""
        return "point" in self.tasks and self.setting(0, "sampling.error") != "off"

    @property
    def load_keys(self) -> set[str]:
        """Which of "C" and "P" the study uses. A case that states neither counts as using P."""
        with _reading.checked(self.path):
            cases = self._document.get("cases") or [{}]
            inherited = "C" if "C" in self._document else "P"
            return {"C" if "C" in case else "P" if "P" in case else inherited for case in cases}

    def rho(self, row: int) -> Floats:
        """Each trial's final overlap with its target: targets × trials."""
        return self.per_trial(row, "rho")

    def per_trial(self, row: int, name: str) -> NDArray[Any]:
        """Each trial's value of a measurement in `trial_labels`: targets × trials."""
        start, count = self.tasks.at[row, "trial_start"], self.tasks.at[row, "trial_count"]
        with _reading.checked(self.path):
            values: NDArray[Any] = self._of_trials(name)[start : start + count]
            return values.reshape(count).reshape(-1, self.trials(row))

    def per_trial_blocks(
        self, rows: ArrayLike, name: str
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[Any]]]:
        """Reads `per_trial` for many rows in blocks.

        It yields a block's positions in `rows`, and its values as tasks × targets × trials.
        """
        dataset, wanted = self._of_trials(name), np.asarray(rows, np.intp)
        starts, counts, trials = self._trial_layout[:, wanted]
        apart = (abs(starts[1:] - starts[:-1] - counts[:-1]) > _GAP) | (
            np.diff(starts // _BLOCK) != 0
        )
        unlike = (np.diff(counts) != 0) | (np.diff(trials) != 0)
        for places in np.split(np.arange(len(wanted)), np.flatnonzero(apart | unlike) + 1):
            if len(places):
                low, count = starts[places].min(), counts[places[0]]
                with _reading.checked(self.path):
                    values = dataset[low : starts[places].max() + count]
                    windows = np.lib.stride_tricks.sliding_window_view(values, count)
                    tasks = windows[starts[places] - low].reshape(
                        len(places), -1, trials[places[0]]
                    )
                yield places, tasks

    @cached_property
    def trial_labels(self) -> dict[str, str]:
        """Describes each number that the file has for every trial. Older files give only names."""
        with _reading.checked(self.path):
            return {
                name: str(_reading.attribute(item, "long_name", name))
                for name, item in _reading.members(self._file["trials"]).items()
                if isinstance(item, h5py.Dataset)
            }

    def patterns(self, row: int, part: Part = _WHOLE) -> Floats:
        """The stored phases α: P × N."""
        return self._read(self._saved("patterns", row), part)

    def weights(self, row: int, part: Part = _WHOLE, harmonic: int = 1) -> NDArray[np.complex128]:
        """The couplings J: N × N, row i acting on oscillator i. A sparse J is written out.

        With `learning.harmonics`, each `harmonic` from 1 has its own J, without its strength.
        """
        if self.has_sparse_weights(row):
            return self._sparse(row, harmonic).written_out(part)
        if not self._is_higher(row, harmonic):
            return self._read(self._saved("weights", row), part)
        n = self.tasks.at[row, "N"]
        rows = slice((harmonic - 2) * n, (harmonic - 1) * n)
        return np.asarray(self._read(self._saved("higher_weights", row), rows)[part])

    def has_sparse_weights(self, row: int) -> bool:
        """Whether J was saved link by link, as it is on a graph or from a sparse file."""
        location = f"networks/{self.tasks.at[row, 'network']}/sparse_weights"
        with _reading.checked(self.path):
            return location in self._file

    def sparse_weights(self, row: int, harmonic: int = 1) -> Any:  # noqa: ANN401
        """J as SciPy's CSR matrix. If it was saved sparse, every link has an entry."""
        from scipy import sparse  # noqa: PLC0415

        if not self.has_sparse_weights(row):
            return sparse.csr_matrix(self.weights(row, harmonic=harmonic))
        return self._sparse(row, harmonic).matrix()

    def weight_elements(
        self, row: int, first: int = 0, end: int | None = None, harmonic: int = 1
    ) -> Iterator[NDArray[Any]]:
        """Rows `first` to `end` of a sparse J, a piece at a time: `row`, `column` and `value`."""
        yield from self._sparse(row, harmonic).pieces(first, end)

    def initial(self, row: int, part: Part = _WHOLE) -> Floats:
        """The cues' phases: trial_count × N, all trials of target 0 first."""
        return np.asarray(self._read(self._saved("initial", row), part), dtype=np.float64)

    def final(self, row: int, part: Part = _WHOLE) -> Floats:
        """The phases at the end of each trial, laid out as `initial`."""
        return np.asarray(self._read(self._saved("final", row), part), dtype=np.float64)

    def overlaps(self, row: int, part: Part = _WHOLE) -> Floats:
        """The mean final overlap of each target's trials with each pattern: targets × P."""
        return self._read(self._saved("overlaps", row), part)

    def trial_overlaps(self, row: int, part: Part = _WHOLE) -> Floats:
        """Each trial's final overlap with each pattern: trial_count × P, ordered as `final`."""
        return np.asarray(self._read(self._saved("trial_overlaps", row), part), dtype=np.float64)

    def trajectories(self, row: int, part: Part = _WHOLE) -> Floats:
        """Each trial's ρ at `times`: trial_count × (samples + 1), ordered as `final`."""
        return np.asarray(self._read(self._saved("trajectories", row), part), dtype=np.float64)

    def spectra(self, row: int, part: Part = _WHOLE) -> NDArray[np.complex128]:
        """The eigenvalues at each final state, by falling real part: trial_count × N."""
        return self._read(self._saved("spectra", row), part)

    def times(self, row: int) -> Floats:
        """The times of the samples in `trajectories`, in cycles."""
        count = self._saved("trajectories", row).shape[1]
        with _reading.checked(self.path):
            cycles = float(self.setting(row, "dynamics.cycles"))
        return np.linspace(0, cycles, count, dtype=np.float64)

    def time_to_threshold(self, row: int, threshold: float | None = None) -> Floats:
        """When each trial's ρ first reaches the threshold, in cycles: targets × trials.

        It is interpolated linearly between samples, and NaN if no sample reaches the threshold,
        which is the task's own unless one is given. Without trajectories, it is the measured time.
        """
        if "trajectories" not in self.saved and self._has_measured("time", row, threshold):
            return self.per_trial(row, "time")
        level = self._threshold(row, threshold)
        passage = outcomes.first_passage(self.times(row), self.trajectories(row), level)
        with _reading.checked(self.path):
            return passage.reshape(-1, self.trials(row))

    def endings(self, row: int, threshold: float | None = None) -> NDArray[np.str_]:
        """Where each trial ended: targets × trials of "target", "other" or "none".

        A state is on a pattern if their overlap reaches the threshold, and the target comes first.
        An unfinished trial has "".
        """
        if self._has_measured("ending", row, threshold):
            names = np.array([*outcomes.ENDINGS, outcomes.ENDINGS[-1], ""])
            return np.asarray(
                names[np.where(self.rho(row) >= 0, self.per_trial(row, "ending"), -1)]
            )
        level, trials = self._threshold(row, threshold), self.trials(row)
        found = []
        for target, rho in enumerate(self.rho(row)):  # All overlaps at once may not fit in memory.
            overlaps = self.trial_overlaps(row, slice(target * trials, (target + 1) * trials))
            found.append(outcomes.endings(rho, overlaps, target, level))
        return np.array(found)

    def picture_shape(self, row: int) -> tuple[int, int] | None:
        """The rows and columns of the saved patterns, or None if they are not pictures."""
        saved = self._saved("patterns", row)
        with _reading.checked(self.path):
            shape = _reading.attribute(saved, "shape")
            return None if shape is None else (int(shape[0]), int(shape[1]))

    def trials(self, row: int) -> int:
        """A task's trials for each target."""
        stated = self.setting(row, "trials")
        with _reading.checked(self.path):
            return int(stated)

    @cached_property
    def code(self) -> dict[str, dict[str, str]]:
        """What the file keeps of each of the user's functions, such as its `source`, by name."""
        with _reading.checked(self.path):
            groups = _reading.members(self._file["code"]) if "code" in self._file else {}
            return {one["name"]: one for one in map(_reading.attributes, groups.values())}

    @property
    def saved(self) -> list[str]:
        """The study's `save`."""
        return list(self._document.get("save") or [])

    @cached_property
    def _document(self) -> dict[str, Any]:
        with _reading.checked(self.path):
            return dict(yaml.safe_load(self.study))

    @cached_property
    def _cases(self) -> list[dict[str, Any]]:
        """All that the study states for each case, by dotted key."""
        base = {}
        for key, value in self._document.items():
            if isinstance(value, dict) and key not in _reading.FIRST_KEYS:  # Those may be ranges.
                base.update({f"{key}.{name}": inner for name, inner in value.items()})
            elif key not in ("cases", "save", "measure"):
                base[key] = value
        with _reading.checked(self.path):
            return [base | case for case in self._document.get("cases") or [{}]]

    @cached_property
    def _trial_layout(self) -> NDArray[np.int64]:
        columns = self.tasks["trial_start"], self.tasks["trial_count"], self.settings["trials"]
        with _reading.checked(self.path):
            return np.array(columns, np.int64)

    def _of_trials(self, name: str) -> h5py.Dataset:
        if name not in self.trial_labels:
            raise ResultFileError(
                f"{self.path} has no '{name}' for each trial. It has {', '.join(self.trial_labels)}"
            )
        return self._file[f"trials/{name}"]

    def _has_measured(self, name: str, row: int, threshold: float | None) -> bool:
        return name in self.trial_labels and threshold in (None, self._threshold(row, None))

    def _threshold(self, row: int, given: float | None) -> float:
        if given is not None:
            return float(given)
        stated = self.setting(row, "threshold")
        with _reading.checked(self.path):
            return float(stated)

    def _saved(self, array: str, row: int) -> h5py.Dataset:
        template, wanted = _SAVED[array]
        location = template.format(row=row, network=self.tasks.at[row, "network"])
        with _reading.checked(self.path):
            if location in self._file:
                return self._file[location]
        raise ResultFileError(f"{self.path} has no /{location}: it needs save: [{wanted}]")

    def _read(self, dataset: h5py.Dataset, part: Part) -> NDArray[Any]:
        with _reading.checked(self.path):
            dataset[:0]  # This finds a damaged type, so that the errors below are the part's.
        with _reading.checked(self.path, IndexError, TypeError, ValueError):
            return np.asarray(dataset[part])

    def _is_higher(self, row: int, harmonic: int) -> bool:
        """Tells whether a harmonic is above the first, and refuses one that the task lacks."""
        count = 1 if harmonic == 1 else self.setting(row, "learning.harmonics") or 1
        if harmonic not in range(1, count + 1):
            raise ValueError(f"harmonic: expected one from 1 to {count}, got {harmonic!r}")
        return harmonic > 1

    def _sparse(self, row: int, harmonic: int) -> SparseWeights:
        group, n = self._saved("sparse_weights", row), self.tasks.at[row, "N"]
        higher = (
            self._saved("higher_sparse_weights", row) if self._is_higher(row, harmonic) else None
        )
        return SparseWeights(self.path, group, n, higher, harmonic)


def _first(stated: Any) -> Any:  # noqa: ANN401
    """The first value of a list or a range. For a key with no column, it is the only one."""
    if isinstance(stated, list):
        stated = stated[0]
    return stated["from"] if isinstance(stated, dict) else stated
