"""Finds the program, its library and its mpirun. Reading and plotting need none of them."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

LIBRARY = "libkuramem_memory.so.1"

HOW_TO_INSTALL = (
    "Memory and run need kuramem's compiled part, which pip does not install. Install kuramem's "
    ".deb, or build it in a checkout with jobs/local.sh (docs/install.md has other ways). "
    "If it is installed, put the program on PATH, or set KURAMEM to the program's path."
)


class InstallationError(RuntimeError):
    """The program, the library or mpirun is missing or unusable. The message says what to do."""


def program() -> Path:
    """`KURAMEM`, else the program that came with this package, else the one on `PATH`."""
    if named := os.environ.get("KURAMEM"):
        if found := shutil.which(os.path.expanduser(named)):
            return Path(found).absolute()
        raise InstallationError(f"KURAMEM is {named}, which is not a program. {HOW_TO_INSTALL}")
    for folder in (*_own_folders(), None):
        if found := shutil.which("kuramem", path=folder):
            return Path(found).absolute()
    raise InstallationError(f"The program kuramem was not found. {HOW_TO_INSTALL}")


def _own_folders() -> Iterator[Path]:
    package = Path(__file__).absolute().parent
    for place in (package, package.resolve()):  # A build folder and the .deb link to the package.
        if place.match("share/kuramem/python/kuramem"):
            yield place.parents[3] / "bin"
        elif place.match("postprocess/kuramem"):
            yield Path(os.environ.get("KURAMEM_BUILD_DIR") or place.parents[1] / "build") / "bin"
    yield Path(sys.prefix) / "bin"  # A notebook's environment is often not on its PATH.


def library() -> Path:
    """The library that was built or installed with the program."""
    prefix = program().resolve().parent.parent
    for folders in ("lib*", "lib/*-linux-*"):
        if found := sorted(prefix.glob(f"{folders}/{LIBRARY}")):
            return found[0]
    raise InstallationError(
        f"There is no {LIBRARY} in {prefix / 'lib'}, so {program()} is too old or was copied "
        f"without it. {HOW_TO_INSTALL}"
    )


def mpirun(executable: Path) -> str:
    """The launcher of the MPI that a program loads. That on `PATH` may be another's, as conda's."""
    for candidate in (*_launchers_beside_mpi(executable), "mpirun", "mpiexec"):
        if found := shutil.which(candidate):
            return found
    raise InstallationError(
        f"More than one rank needs the mpirun of the MPI that {executable} was built with. "
        "Install it (Debian's openmpi-bin), or load its module."
    )


def _launchers_beside_mpi(executable: Path) -> Iterator[str]:
    if not shutil.which("ldd"):
        return
    listing = subprocess.run(["ldd", executable], capture_output=True, check=False).stdout
    if loaded := re.search(r"^\s*libmpi(ch)?\.so\S* => (/.*) \(0x", os.fsdecode(listing), re.M):
        debian = "mpirun.mpich" if loaded[1] else "mpirun.openmpi"
        for folder in Path(loaded[2]).resolve().parents:
            yield from (str(folder / "bin" / name) for name in (debian, "mpirun", "mpiexec"))
