"""Reads a J that a result file holds link by link, in compressed sparse rows."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from kuramem import _reading
from kuramem._host.sparse import elements

Part = slice | int | tuple[slice | int, ...]

_PIECE = 2**18  # This many weights are read at a time.


class SparseWeights:
    """One harmonic's J. All harmonics share the `group`, which has the links and the first J."""

    def __init__(
        self, path: Path, group: h5py.Group, n: int, higher: h5py.Dataset | None, harmonic: int
    ) -> None:
        """`higher` has the weights of the harmonics above the first, and is None for the first."""
        self._path, self._group, self._n = path, group, n
        with _reading.checked(path):
            self._count = len(group["data"])
            self._values = group["data"] if higher is None else higher
            self._offset = 0 if higher is None else (harmonic - 2) * self._count
            self._starts: NDArray[np.int64] = group["indptr"][:]
            is_within = self._starts.min() >= 0 and self._starts.max() <= self._count
            if len(self._starts) != n + 1 or not is_within:
                raise ValueError(f"{group.name} has no {n} rows")

    def matrix(self) -> Any:  # noqa: ANN401
        """Returns SciPy's CSR matrix."""
        from scipy import sparse  # noqa: PLC0415

        with _reading.checked(self._path):
            values = self._values[self._offset : self._offset + self._count]
            parts = values, self._group["indices"][:], self._starts
            matrix = sparse.csr_matrix(parts, (self._n, self._n))
            matrix.check_format()  # SciPy's compiled code would follow a wrong index.
        return matrix

    def pieces(self, first: int, end: int | None) -> Iterator[NDArray[Any]]:
        """Yields the elements of rows `first` to `end`, a piece at a time."""
        stop = self._starts[-1 if end is None else end]
        for start in range(self._starts[first], stop, _PIECE):
            last = min(start + _PIECE, stop)
            rows = np.searchsorted(self._starts, np.arange(start, last), "right") - 1
            with _reading.checked(self._path):
                values = self._values[self._offset + start : self._offset + last]
                found = elements(rows, self._group["indices"][start:last], values)
                if found["column"].max() >= self._n:
                    raise ValueError(f"{self._group.name} has a column beyond N")
            yield found

    def written_out(self, part: Part) -> NDArray[np.complex128]:
        """Returns a part of the N × N matrix, and reads only the rows that it spans."""
        whole = np.arange(self._n)
        rows, columns, *_ = (*(whole[one] for one in np.index_exp[part]), whole, whole)
        found = np.zeros((np.size(rows), np.size(columns)), complex)
        places = np.full((2, self._n), -1)
        places[0, np.ravel(rows)] = np.arange(len(found))
        places[1, np.ravel(columns)] = np.arange(found.shape[1])
        for some in self.pieces(np.min(rows, initial=whole[-1]), np.max(rows, initial=0) + 1):
            i, j = places[0, some["row"]], places[1, some["column"]]
            wanted = (i >= 0) & (j >= 0)
            found[i[wanted], j[wanted]] = some["value"][wanted]
        return found.reshape(np.shape(rows) + np.shape(columns))
