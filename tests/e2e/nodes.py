"""A SLURM of three nodes that share a GlusterFS volume, or a plain folder if there is no FUSE."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from cluster import Cluster, daemons_of, environment_for_slurm
from harness import PROGRAM, PROJECT, Task, family, is_alive, read, wait_until, write

STUDY_JOB = PROJECT / "jobs/study.sbatch"
PYTHON = {"KURAMEM_PYTHON": sys.executable}
NO_FIGURES = {"KURAMEM_PYTHON": "false"}
SETTINGS = {
    "KURAMEM": str(PROGRAM),
    "OMPI_MCA_btl": "self,vader,tcp",
    "OMPI_MCA_hwloc_base_binding_policy": "none",  # The nodes claim more CPUs than there are.
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


class Nodes(Cluster):
    """The test itself works in the shared folder as the login node sees it."""

    def __init__(self, cluster: Cluster, folder: str) -> None:
        super().__init__(cluster.pid, cluster.env | SETTINGS | {"TMPDIR": folder})
        self.folder = Path(folder)
        self.workplace = self.folder / "shared"

    def command(self, *args: object) -> list[str]:
        folder = "/" if args[0] == "scontrol" else self.workplace  # The volume may be down.
        return [*self.enter, "env", f"--chdir={folder}", *map(str, args)]

    def enter_new_folder(self) -> Path:
        """Returns the path by which this process, which is outside the namespaces, reaches it."""
        self.workplace = self.folder / f"shared/{os.urandom(4).hex()}"
        outside = Path(f"/proc/{self.pid}/root{self.workplace}")
        outside.mkdir()
        return outside

    def run_alone(self, study: dict) -> list[Task]:
        """The results of one rank on the login node."""
        self.call(PROGRAM, "run", write(study, "alone.yaml"), "-o", "alone.h5", **PYTHON)
        return read("alone.h5")

    def kill_processes(self, belongs) -> None:
        victims = []
        for pid in family(self.pid):
            with contextlib.suppress(OSError):
                victims += [pid] * belongs(Path(f"/proc/{pid}"))
        assert victims
        for number in (signal.SIGSTOP, signal.SIGKILL):  # None sees another one die.
            for pid in victims:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, number)
        wait_until(lambda: not any(map(is_alive, victims)))

    def kill_node(self, node: str) -> None:
        network = os.stat(f"/proc/{self.pid}/root/run/netns/{node}").st_ino
        self.kill_processes(lambda process: (process / "ns/net").stat().st_ino == network)

    def kill_file_server(self) -> None:
        self.kill_processes(lambda process: (process / "comm").read_text() == "glusterfsd\n")

    def start_file_server(self) -> None:
        command = ["gluster", "--mode=script", "volume", "start", "shared", "force"]
        subprocess.run([*self.enter, *command], env=self.env, check=True, timeout=120)


def has_fuse() -> bool:
    try:
        os.close(os.open("/dev/fuse", os.O_RDWR))
    except OSError:
        return False
    return True


def needs_fuse(test):
    """Leaves a test out where FUSE is missing. The fixture says so, but that fails nothing."""
    test.__test__ = has_fuse()
    return test


@pytest.fixture(scope="module")
def three_nodes(request: pytest.FixtureRequest) -> Iterator[Nodes]:
    env = environment_for_slurm()
    if has_fuse() and not shutil.which("glusterd", path=env["PATH"]):
        pytest.skip("glusterd is not installed")
    if not has_fuse():
        with request.config.pluginmanager.getplugin("capturemanager").global_and_fixture_disabled():
            print(
                "\nNOT TESTED GlusterFS and its failure: with no FUSE, nodes share a plain folder"
            )
    kind = "gluster" if has_fuse() else "plain"
    with (
        tempfile.TemporaryDirectory(prefix="nodes-") as folder,
        daemons_of("nodes.sh", folder, kind, env=env) as cluster,
    ):
        yield Nodes(cluster, folder)


@pytest.fixture
def nodes(three_nodes: Nodes, monkeypatch: pytest.MonkeyPatch) -> Iterator[Nodes]:
    monkeypatch.chdir(three_nodes.enter_new_folder())
    yield three_nodes
    three_nodes.call("scancel", "--user=root")
    three_nodes.drain()
