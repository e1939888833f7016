"""Runs a study with the program, in processes of its own, and returns its table."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from kuramem import _console, _environment, _locate, _shipping, _values
from kuramem._host import SHIPPED_FOLDER
from kuramem.results import load

_BAD_INPUT, _STOPPED = 2, 75  # The program's exit statuses.


def run(
    study: Mapping[str, Any] | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    ranks: int = 1,
    *,
    overwrite: bool = False,
    quiet: bool = False,
    accept_changed_code: bool = False,
) -> pd.DataFrame:
    """Runs a study on `ranks` processes, and returns its table of tasks as `load` does.

    `study` is the path of a study file, or a dict of the same keys. That may hold the values of
    NumPy, pandas and xarray, ranges, tuples and Paths. Its paths start from the current folder.
    Its `rule` and `patterns.source` may be functions, which run in other processes of this Python.

    `output` is the result file. If it exists, only the missing trials run, unless `overwrite`
    starts afresh. With none, a temporary file is used, and only the table is kept. If a function
    has changed since, or a value that it uses, the file goes on only with `accept_changed_code`.

    Progress goes to sys.stderr; `quiet` leaves only warnings. Ctrl-C stops the run, and keeps the
    finished trials in `output`. So does the end of this process. The run is an MPI job of its own,
    also if mpirun or srun has started this script.

    Raises ValueError for a bad study, RuntimeError if the run fails or is stopped from outside,
    and InstallationError if the program is missing.
    """
    program, count = _locate.program(), _values.integer(ranks, "ranks", 1)
    shipment, environment = _shipping.Shipment(), _environment.for_a_run()
    if isinstance(study, Mapping):
        study = {key: shipment.named(value) for key, value in study.items()}
    if shipment.functions or not environment.get("KURAMEM_PYTHON"):
        environment["KURAMEM_PYTHON"] = sys.executable
    # Other nodes do not see this one's temporary files.
    shared = bool(shipment.functions) and _environment.may_span_nodes(environment)
    with tempfile.TemporaryDirectory(
        prefix="kuramem-", dir=Path.cwd() if shared else None
    ) as folder:
        shipment.write(folder)
        environment[SHIPPED_FOLDER] = os.path.abspath(folder)
        result = _argument(Path(folder, "study.h5") if output is None else output)
        if isinstance(study, Mapping):
            # The file's stem is the study's default name.
            source = Path(folder, Path(result).stem + ".yaml")
            text = _values.as_yaml(_anchored(_values.plain(study)))
            source.write_text(text, encoding="utf-8")
        elif isinstance(study, str | os.PathLike):
            source = Path(study)
        else:
            raise ValueError(f"study: expected a dict or a path, got {study!r}")
        command = [str(program), "run", _argument(source), "-o", result, f"--ranks={count}"]
        command += ["--overwrite"] * bool(overwrite) + ["--quiet"] * bool(quiet)
        command += ["--accept-changed-code"] * bool(accept_changed_code)
        console = _console.Console(lambda line: _without_temporary_files(line, folder))
        status = console.run(command, environment)
        if status == _BAD_INPUT:
            raise ValueError(console.failure())
        if status == _STOPPED:
            advice = "" if output is None else f"; run it again on {result} to go on"
            raise RuntimeError(f"the run was stopped by a signal or a time limit{advice}")
        if status != 0 and "needs the mpirun" in console.failure():
            raise _locate.InstallationError(console.failure())
        if status != 0:
            raise RuntimeError(f"the run failed with status {status}: {console.failure()}")
        return load(result)


def _argument(path: str | os.PathLike[str]) -> str:
    """A path that no command takes for an option."""
    text = os.path.expanduser(path)
    return f"./{text}" if text.startswith("-") else text


def _anchored(value: object, key: str = "") -> object:
    """Makes a study's paths absolute, or they would be relative to its temporary file."""
    if key.lower().partition(".")[0] == "parameters":  # Words, whatever their names.
        return value
    if isinstance(value, list):
        return [_anchored(item, key) for item in value]
    if isinstance(value, dict):
        return {name: _anchored(item, name) for name, item in value.items()}
    leaf = re.sub(r"[-_ ]", "", key.rpartition(".")[2].lower())  # The program ignores these.
    if not isinstance(value, str) or not value:
        return value
    is_font_file = leaf == "font" and ("/" in value or os.path.isfile(value))
    if leaf in ("path", "weights") or is_font_file:
        return str(Path(value).expanduser().absolute())
    return value


def _without_temporary_files(line: str, folder: str) -> str:
    """The caller never saw them, so their names and line numbers would only mislead."""
    folder = re.escape(folder)
    line = re.sub(rf"{folder}/.*?\.yaml(:\d+)*: ", "", line)
    line = line.replace("with --accept-changed-code", "with accept_changed_code=True")
    line = line.replace("with -o", "with output").replace("with --overwrite", "with overwrite=True")
    return re.sub(rf"(:| in) {folder}/study\.h5(\. Run the same .*)?", "", line)
