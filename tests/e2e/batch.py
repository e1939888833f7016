"""Fixtures and helpers for the tests of the scripts in jobs/. Each file gets its own SLURM."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import h5py
import pytest
from cluster import Cluster, running_cluster
from harness import PROGRAM, PROJECT, script

AWKWARD = """it's a "$(touch hacked)" `touch hacked` *"""
OUT = "results/study.h5"


@pytest.fixture(scope="module")
def daemons() -> Iterator[Cluster]:
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture
def slurm(daemons: Cluster) -> Iterator[Cluster]:
    yield daemons
    daemons.call("scancel", "--user=root")
    daemons.drain()


@pytest.fixture(scope="module")
def mock_prefix(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """An installation, whose kuramem-plot only notes what it was asked and then fails."""
    folder = tmp_path_factory.mktemp("installed") / AWKWARD
    shutil.copytree(PROJECT / "jobs", folder / "share/kuramem/jobs")
    (folder / "bin").mkdir()
    shutil.copy(PROGRAM, folder / "bin/kuramem")
    script(folder / "bin/kuramem-plot", 'printf %s "$*" >plotted; exit 1')
    return folder


@pytest.fixture
def jobs(mock_prefix: Path) -> Path:
    return mock_prefix / "share/kuramem/jobs"


def log_of(job: str) -> str:
    return Path(f"slurm-{job}.out").read_text()


def runs_in(path: str) -> list[int]:
    """The rank count of each run that worked on a file."""
    with h5py.File(path) as file:
        return [run["ranks"] for run in file["provenance/runs"][:] if run["command"] == b"run"]
