"""Finds the program and its library. Reading and plotting need neither."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

LIBRARY = "libkuramem_memory.so.1"

HOW_TO_INSTALL = (
    "Memory and run need kuramem's compiled part. Run 'pip install .' at the top of a checkout, "
    "or install kuramem's .deb (docs/install.md has other ways). "
    "If it is installed, put the program on PATH, or set KURAMEM to the program's path."
)


class InstallationError(RuntimeError):
    """The program, the library or mpirun is missing or unusable. The message says what to do."""


def program() -> Path:
    """`KURAMEM`, else the program that came with this package, else the one on `PATH`."""
    if named := os.environ.get("KURAMEM"):
        if found := shutil.which(os.path.expanduser(named)):
            return _behind_pip_s_command(Path(found).absolute())
        raise InstallationError(f"KURAMEM is {named}, which is not a program. {HOW_TO_INSTALL}")
    for folder in (*_own_folders(), None):
        if found := shutil.which("kuramem", path=folder):
            return _behind_pip_s_command(Path(found).absolute())
    raise InstallationError(f"The program kuramem was not found. {HOW_TO_INSTALL}")


def _behind_pip_s_command(command: Path) -> Path:
    """Returns the program that pip's `kuramem` script starts, or else the command itself."""
    is_script = os.access(command, os.R_OK) and command.stat().st_size < 4096
    if not is_script or b"_kuramem_program" not in command.read_bytes():
        return command
    packages = command.resolve().parent.parent.glob("lib*/python*/*-packages/kuramem")
    return next(
        (program for one in packages for program in one.glob("_prefix/bin/kuramem")), command
    )


def _own_folders() -> Iterator[Path]:
    for folder in sys.modules[__package__].__path__:  # An editable installation has two.
        yield Path(folder, "_prefix/bin")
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
