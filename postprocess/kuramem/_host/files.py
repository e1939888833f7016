"""Looks at files whose names a shared file system may have cached."""

from __future__ import annotations

import contextlib
import errno
import os
import time
from pathlib import Path

_STALE_SECONDS = 70  # How long a client of a shared file system may cache a name.


def forget_name(path: Path) -> None:
    """Listing a folder makes a client of a shared file system drop the names that it has cached."""
    with contextlib.suppress(OSError):
        os.listdir(path.parent)


def is_file(path: Path) -> bool:
    """A stale name counts as a file. A fault of the file system is raised, and not taken for no."""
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
