"""A real SLURM for the tests to submit to, which nothing outside them can reach."""

import contextlib
import os
import pty
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import family, kill, wait_until

NAMESPACES = ["unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]
SETTINGS = {
    # With two loopback addresses, mpirun finds no interface by itself.
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_btl": "self,vader",
    # The node claims CPUs that the machine may not have.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


class Cluster:
    def __init__(self, pid: int, env: dict[str, str]) -> None:
        self.enter = ["nsenter", f"--target={pid}", "--net", "--uts", "--pid", "--mount", "--root"]
        self.pid, self.env = pid, env

    def command(self, *args: object) -> list[str]:
        return [*self.enter, "env", f"--chdir={Path.cwd()}", *map(str, args)]

    def call(
        self, *args: object, expect: int | None = 0, **env: str
    ) -> subprocess.CompletedProcess:
        """`expect` is the exit status, or None for any."""
        done = subprocess.run(
            self.command(*args),
            env=self.env | env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert expect is None or done.returncode == expect, done.stderr
        return done

    def at_a_terminal(self, *args: object, typed: str = "") -> None:
        """Runs a command that must succeed. It may print only as much as a terminal buffers."""
        screen, terminal = pty.openpty()
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
        try:
            os.write(screen, typed.encode())
            done = subprocess.run(
                self.command(*args), env=self.env, timeout=300, check=False, **streams
            )
            assert done.returncode == 0, os.read(screen, 1 << 16).decode()
        finally:
            os.close(screen)
            os.close(terminal)

    def submit(self, *args: object, **env: str) -> str:
        return self.call("sbatch", "--parsable", *args, **env).stdout.strip()

    def field(self, job: str, name: str) -> str:
        return re.search(rf"\b{name}=(\S*)", self.call("scontrol", "show", "job", job).stdout)[1]

    def drain(self) -> None:
        wait_until(lambda: not self.call("squeue", "-h").stdout, 300)

    def outcome(self, job: str) -> tuple[str, int]:
        """Once all jobs have ended: this one's state, and how often it was requeued."""
        self.drain()
        for log in sorted(Path().glob("slurm-*.out")):
            print(log, log.read_text(), sep="\n")  # Shown if the test fails.
        return self.field(job, "JobState"), int(self.field(job, "Restarts"))


def environment_for_slurm() -> dict[str, str]:
    """Skips the test unless this machine can run a SLURM in namespaces."""
    env = {k: v for k, v in os.environ.items() if not re.match("SLURM|SBATCH|SQUEUE|KURAMEM", k)}
    env["PATH"] += ":/usr/sbin:/sbin"
    if os.geteuid() != 0:
        pytest.skip("only root can start a SLURM")
    for tool in ("slurmctld", "slurmd", "sbatch", "ip", "unshare", "nsenter"):
        if not shutil.which(tool, path=env["PATH"]):
            pytest.skip(f"{tool} is not installed")
    if subprocess.run([*NAMESPACES, "true"], check=False).returncode:
        pytest.skip("namespaces cannot be made here")
    return env


@contextlib.contextmanager
def daemons_of(script: str, folder: str, *args: str, env: dict[str, str]) -> Iterator[Cluster]:
    """Starts one of the scripts beside this file in namespaces of its own."""
    command = [*NAMESPACES, Path(__file__).with_name(script), folder, *args]
    with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        try:
            assert first.stdout.readline() == b"ready\n"
            yield Cluster(family(first.pid)[1], env | {"SLURM_CONF": f"{folder}/slurm.conf"})
        finally:
            kill(first)


@contextlib.contextmanager
def running_cluster(cpus: str = "CPUs=3", resource: str = "CR_CPU") -> Iterator[Cluster]:
    env = environment_for_slurm()
    # pytest's folders have names too long for SLURM's sockets.
    with (
        tempfile.TemporaryDirectory(prefix="slurm-") as folder,
        daemons_of("slurm.sh", folder, cpus, resource, env=env) as cluster,
    ):
        # Process numbers repeat between namespaces, and Open MPI names its scratch files by them.
        cluster.env |= SETTINGS
        cluster.env |= dict.fromkeys(["TMPDIR", "OMPI_MCA_btl_vader_backing_directory"], folder)
        yield cluster
