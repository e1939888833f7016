"""Looks at files whose names a shared file system may have cached."""

from __future__ import annotations

import contextlib
import errno
import os
import time
from pathlib import Path

_STALE_SECONDS = 70  # A client of a shared file system may cache a name for this long.


def forget_name(path: Path) -> None:
    """Lists a file's folder, which makes a shared file system's client drop its cached names."""
    with contextlib.suppress(OSError):
        os.listdir(path.parent)


def is_file(path: Path) -> bool:
    """Tells whether a path is a file, or a stale handle of one. Raises any other I/O error."""
    try:
        return path.is_file()
    except OSError as error:
        if error.errno in (errno.EACCES, errno.ENAMETOOLONG):
            return False
        if error.errno != errno.ESTALE:
            raise
        return True


def read_afresh(path: Path, size: int = -1) -> bytes:
    """Reads a file that another node may just have replaced, and waits while its name is stale."""
    deadline = time.monotonic() + _STALE_SECONDS
    while True:
        forget_name(path)
        try:
            with path.open("rb") as file:
                return file.read(size)
        except OSError as error:
            if error.errno != errno.ESTALE or time.monotonic() > deadline:
                raise
        time.sleep(0.1)
