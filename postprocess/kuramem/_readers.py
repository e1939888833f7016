"""Runs the program's commands that read a user's file, as the library has no readers."""

from __future__ import annotations

import contextlib
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from typing import IO

from kuramem import _environment, _locate

_BAD_INPUT = 2  # This is the program's exit status for a bad file or setting.


@contextlib.contextmanager
def output_of(
    command: str, operand: str, overrides: Sequence[str], *, quiet: bool, stacklevel: int
) -> Iterator[IO[bytes]]:
    """Yields a file with the command's output. Its failures and warnings become Python's."""
    words = [str(_locate.program()), command, *(f"--set={one}" for one in overrides), "--", operand]
    with tempfile.TemporaryFile() as output:
        done = subprocess.run(
            words, stdout=output, stderr=subprocess.PIPE, env=_environment.for_a_run(), check=False
        )
        # Settings reach the program as --set, which no caller has typed.
        said, _, error = (
            done.stderr.decode(errors="replace").replace("--set ", "").partition("kuramem: error: ")
        )
        if done.returncode == _BAD_INPUT:
            raise ValueError(error.strip())
        if done.returncode != 0:
            raise RuntimeError(
                f"reading failed with status {done.returncode}: {(error or said).strip()}"
            )
        for line in said.splitlines():
            if (warning := line.removeprefix("kuramem: warning: ")) != line:
                warnings.warn(warning, RuntimeWarning, stacklevel=stacklevel + 2)
            elif not quiet:
                print(line, file=sys.stderr)
        output.seek(0)
        yield output
