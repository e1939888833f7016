"""Runs the program as a user would, in the current folder, and reads what it wrote."""

import contextlib
import csv
import io
import json
import os
import re
import resource
import signal
import subprocess
import time
from dataclasses import dataclass, fields, replace
from pathlib import Path

import h5py
import numpy as np
import yaml

PROJECT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("KURAMEM", PROJECT / "build/bin/kuramem")).absolute()
MPIEXEC = os.environ.get("MPIEXEC", "mpirun")
ARRAYS = ["patterns", "weights", "states"]
MEASURES, MEASURED = ["time", "ending", "stability"], ["time", "ending", "nearest", "stability"]
COMPARED_COLUMNS = ["R", "R_sem", "retrieved", "evaluations", "rank", "sweeps", "residual"]
COMPARED_COLUMNS += ["R_half", "energy", "transient", "field"]


@dataclass
class Task:
    """One row of /tasks, with the arrays that were saved for it."""

    row: dict
    rho: np.ndarray
    alpha: np.ndarray | None
    J: np.ndarray | None
    initial: np.ndarray | None
    final: np.ndarray | None
    overlaps: np.ndarray | None
    rho_half: np.ndarray | None
    energy: np.ndarray | None
    trajectories: np.ndarray | None
    critical: np.ndarray | None
    time: np.ndarray | None
    ending: np.ndarray | None
    nearest: np.ndarray | None
    stability: np.ndarray | None
    spectra: np.ndarray | None
    links: np.ndarray | None = None  # Of a sparse J, with its diagonal.
    higher: np.ndarray | None = None  # These are the J of harmonics 2, 3, and so on.

    def __getitem__(self, column):
        return self.row[column]

    @property
    def X(self):
        return np.exp(1j * self.alpha)

    def harmonics(self):
        """Returns a task for each harmonic, with its multiples of the patterns and its own J."""
        weights = [self.J, *([] if self.higher is None else self.higher)]
        return [replace(self, alpha=k * self.alpha, J=J) for k, J in enumerate(weights, 1)]


def command(*args, ranks=1):
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(PROGRAM), *map(str, args)]


def call(*args, ranks=1, expect=0, env=None, timeout=600, **options):
    """`expect` is the exit status, or None for any."""
    done = subprocess.run(
        command(*args, ranks=ranks),
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        check=False,
        **options,
    )
    assert expect is None or done.returncode == expect, done.stderr
    return done


def write(study, name="study.yaml"):
    text = yaml.safe_dump(study) if isinstance(study, dict) else study
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def script(path, body):
    path.write_text(f"#!/usr/bin/env bash\n{body}\n")
    path.chmod(0o755)
    return path


def run(study, ranks=1, out="out.h5"):
    call("run", write(study), "-o", out, "--overwrite", ranks=ranks)
    return read(out)


def plan(study, *options):
    return json.loads(call("plan", write(study), "--json", *options).stdout)


def refusal(study, *args, **options):
    """The message for a study that must be refused: printed once, with nothing written."""
    done = call("run", write(study), "-o", "refused.h5", *args, expect=2, **options)
    assert not list(Path().glob("refused.h5*"))
    (message,) = [line for line in done.stderr.splitlines() if line.startswith("kuramem: error")]
    return message


def _limit_means():
    resource.setrlimit(resource.RLIMIT_DATA, (256 << 20, 256 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


# Options of `call` for a program that may use 256 MiB of memory and 10 s of CPU time.
WITH_SMALL_MEANS = {"preexec_fn": _limit_means, "env": {"OPENBLAS_NUM_THREADS": "1"}}


def capped_refusal(study):
    return refusal(study, **WITH_SMALL_MEANS)


def read(path):
    with h5py.File(path) as file:
        columns = {
            name: column.asstr()[:] if column.dtype.kind == "O" else column[:]
            for name, column in file["tasks"].items()
        }

        def saved(name, rows=slice(None)):
            return file[name][rows] if name in file else None

        tasks = []
        for t in range(len(columns["task"])):
            row = {name: column[t] for name, column in columns.items()}
            trials = slice(row["trial_start"], row["trial_start"] + row["trial_count"])
            tasks.append(
                Task(
                    row,
                    file["trials/rho"][trials],
                    saved(f"networks/{row['network']}/patterns"),
                    saved(f"networks/{row['network']}/weights"),
                    saved(f"states/{t}/initial"),
                    saved(f"states/{t}/final"),
                    saved(f"overlaps/{t}"),
                    saved("trials/rho_half", trials),
                    saved("trials/energy", trials),
                    saved(f"trajectories/{t}"),
                    saved("trials/critical", trials),
                    *(saved(f"trials/{name}", trials) for name in MEASURED),
                    saved(f"spectra/{t}"),
                )
            )
            if sparse := file.get(f"networks/{row['network']}/sparse_weights"):
                tasks[-1].J, tasks[-1].links = written_out(sparse)
            tasks[-1].higher = higher_weights(file.get(f"networks/{row['network']}", {}), tasks[-1])
        return tasks


def higher_weights(network, task):
    if "higher_weights" in network:
        return network["higher_weights"][:].reshape(-1, *task.J.shape)
    if "higher_sparse_weights" not in network:
        return None
    values = network["higher_sparse_weights"][:].reshape(-1, task.links.sum())
    weights = np.zeros((len(values), *task.J.shape), complex)
    weights[:, task.links] = values
    return weights


def written_out(sparse):
    """J, and where it has entries."""
    n = len(sparse["indptr"]) - 1
    places = np.repeat(range(n), np.diff(sparse["indptr"])), sparse["indices"][:]
    J, links = np.zeros((n, n), complex), np.zeros((n, n), bool)
    J[places], links[places] = sparse["data"], True
    return J, links


def export(path):
    return list(csv.DictReader(io.StringIO(call("export", path).stdout)))


def printed_tables(said):
    """Returns the tables that end a run, each as a list of rows by heading."""
    tables = []
    for block in said.split("\n\n")[1:-1]:
        lines = [re.split("  +", line.strip()) for line in block.splitlines() if line[0] != "("]
        tables.append([dict(zip(lines[0], line, strict=True)) for line in lines[1:]])
    return tables


def status(path):
    """What `kuramem status` says, or None while there is no file."""
    done = call("status", path, "--json", expect=None)
    return json.loads(done.stdout) if done.returncode == 0 else None


def pick(tasks, **wanted):
    """The one task with these values. Two underscores stand for a dot."""
    (found,) = [t for t in tasks if all(t[k.replace("__", ".")] == v for k, v in wanted.items())]
    return found


def assert_identical(tasks, others, but=()):
    """Bit for bit, row by row, in all columns and arrays that `but` does not name."""
    columns = [name for name in COMPARED_COLUMNS if name not in but]
    arrays = [field.name for field in fields(Task) if field.name not in ("row", *but)]
    assert len(tasks) == len(others) > 0
    for a, b in zip(tasks, others, strict=True):
        assert a["done"] == b["done"] == 1
        for column in columns:
            np.testing.assert_array_equal(a[column], b[column], column)
        for array in arrays:
            np.testing.assert_array_equal(getattr(a, array), getattr(b, array), array)


def family(pid):
    """A process and its descendants."""
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            children += listing.read_text().split()
    return [pid] + [member for child in children for member in family(int(child))]


def kill(process):
    """SIGKILL for a launcher and its ranks, which are gone when this returns."""
    members = family(process.pid) if process.poll() is None else []
    for pid in members:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.wait()
    wait_until(lambda: not any(map(is_alive, members)))


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@contextlib.contextmanager
def started(*args, ranks=1, env=None):
    """A running program, whose messages go to `job.log`."""
    with Path("job.log").open("w") as log:
        process = subprocess.Popen(
            command(*args, ranks=ranks),
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        yield process
    finally:
        kill(process)


def wait_until(condition, seconds=120):
    """Most conditions start a process, so the pauses grow with the wait."""
    began = time.monotonic()
    while not condition():
        waited = time.monotonic() - began
        assert waited < seconds, "waited in vain"
        time.sleep(min(0.05 + waited / 8, 1))
