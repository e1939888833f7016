"""Opens a result file and reads its table, and tells damage from a caller's mistake."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kuramem._host.files import read_afresh

FORMAT_VERSION = 1

# Every file has these columns. They come first, and all other columns follow in the file's order.
FIRST_KEYS = ["task", "rule", "N", "P", "C", "sigma", "seed"]
_FIRST_RESULTS = ["R", "R_sem", "retrieved", "evaluations", "residual"]


class ResultFileError(Exception):
    """A file is missing, damaged, too new or not kuramem's, or lacks the array asked for."""

    __module__ = "kuramem.results"


@contextlib.contextmanager
def checked(path: Path, *mistakes: type[Exception]) -> Iterator[None]:
    """Reports any error as damage to the file, except the `mistakes` that a caller can make.

    A flipped byte can surface as nearly any exception, of h5py, NumPy or the YAML parser.
    """
    spared: tuple[type[Exception], ...] = (ResultFileError, MemoryError, Warning, *mistakes)
    try:
        yield
    except spared:
        raise
    except Exception as error:
        raise ResultFileError(f"{path} is damaged: {error}") from error


def members(group: h5py.Group) -> dict[str, Any]:
    """Opens all members of a group, in their order. h5py's `items` gives None for a damaged one."""
    # HDF5 1.10 aborts if it fails while it sorts the names. In the stored order it only raises.
    group.id.links.iterate(lambda name: None, order=h5py.h5.ITER_NATIVE)
    return {name: group[name] for name in group}


def attribute(item: h5py.HLObject, name: str, default: object = None) -> Any:  # noqa: ANN401
    """Reads an attribute that may be absent. h5py's `get` takes a damaged one for absent too."""
    return item.attrs[name] if name in item.attrs else default  # noqa: SIM401


def attributes(item: h5py.HLObject) -> dict[str, Any]:
    """Reads all attributes, first in their stored order, in which damage cannot abort HDF5."""
    h5py.h5a.iterate(item.id, lambda name: None, order=h5py.h5.ITER_NATIVE)
    return dict(item.attrs)


def open_file(path: Path) -> h5py.File:
    try:
        read_afresh(path, 1)
    except OSError as error:
        raise ResultFileError(f"cannot read {path}: {error.strerror}") from error
    with checked(path):
        if not h5py.is_hdf5(path):
            raise ResultFileError(f"{path} is not a kuramem result file: it is not HDF5")
    # Clusters' file systems often lack locks, but HDF5 refuses to go without them while the same
    # process has the file open with them.
    for locking in (None, False):
        try:
            return h5py.File(path, "r", locking=locking)
        except (OSError, RuntimeError, ValueError) as error:
            failure = error
    raise ResultFileError(f"{path} is damaged: {failure}") from failure


def check_format(file: h5py.File, path: Path) -> None:
    if str(attribute(file, "program")) != "kuramem":
        raise ResultFileError(f"{path} is not a kuramem result file")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise ResultFileError(
            f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}: "
            "upgrade the kuramem package"
        )


def read_labels(group: dict[str, h5py.Dataset]) -> dict[str, str]:
    """Returns the `long_name` of each result column. Keys and indices have none."""
    found = {name: attribute(item, "long_name") for name, item in group.items()}
    return {name: str(label) for name, label in found.items() if label is not None}


def read_table(group: dict[str, h5py.Dataset], labels: dict[str, str]) -> pd.DataFrame:
    # A job sets `done` last. Read first, it never vouches for a half-written row.
    done = _read_column(group["done"])
    keys = [name for name in group if "." in name and name not in labels]
    names = dict.fromkeys([*FIRST_KEYS, *keys, *_FIRST_RESULTS, *group])
    table = pd.DataFrame({name: _read_column(group[name]) for name in names}).assign(done=done)
    # Only `seconds` means anything before a task is done.
    measured = [name for name in labels if table[name].dtype == float and name != "seconds"]
    table.loc[~table["done"], measured] = np.nan
    table.attrs["labels"] = dict(labels)
    return table


def _read_column(column: h5py.Dataset) -> NDArray[Any] | list[str]:
    if h5py.check_string_dtype(column.dtype):
        return list(column.asstr()[:])
    if "flag_meanings" in column.attrs:
        meanings = column.attrs["flag_meanings"].split()
        names = dict(zip(column.attrs["flag_values"], meanings, strict=True))
        return [names[code] for code in column[:]]
    return np.asarray(column[:], dtype=bool if column.dtype == np.int8 else None)
