"""The program under srun, on a real SLURM."""

import shlex
from pathlib import Path

import pytest
from batch import OUT, runs_in
from cluster import Cluster
from harness import PROGRAM, assert_identical, read, status, wait_until, write
from studies import SMALL


def test_srun_without_a_plugin_gets_advice_unless_it_starts_one_task(slurm: Cluster) -> None:
    words = ["--mpi=none", PROGRAM, "run", write(SMALL)]
    several = slurm.call("srun", "-n2", *words, expect=None)
    assert several.returncode == 2 and several.stderr.count("srun --mpi=pmix") == 1
    assert not Path(OUT).exists()
    assert "warning" not in slurm.call("srun", "-n1", *words).stderr
    assert status(OUT)["state"] == "finished"


@pytest.mark.parametrize("plugin", ["pmix", "pmi2", "none"])
def test_a_step_of_one_task_runs_one_study_after_another(slurm: Cluster, plugin: str) -> None:
    twice = f'"$0" run {write(SMALL)} -o 1.h5 && "$0" run study.yaml -o 2.h5'
    slurm.call("srun", f"--mpi={plugin}", "bash", "-c", twice, PROGRAM)
    assert_identical(read("1.h5"), read("2.h5"))


@pytest.mark.parametrize("plugin", ["pmix", "none"])
def test_a_command_typed_in_a_step_runs_alone(slurm: Cluster, plugin: str) -> None:
    start = f"{shlex.quote(str(PROGRAM))} run {write(SMALL)} --quiet"
    typed = f"{start} -o 1.h5 && {start} -o 2.h5; exit\n"
    slurm.at_a_terminal("srun", "-n2", "--pty", f"--mpi={plugin}", "bash", "--norc", typed=typed)
    assert runs_in("1.h5") == runs_in("2.h5") == [1]


def test_a_task_that_waits_for_the_others_says_so(slurm: Cluster) -> None:
    first_only = f'((SLURM_PROCID > 0)) || exec "$0" run {write(SMALL)} 2>log'
    step = ["srun", "--mpi=pmix", "bash", "-c", first_only, str(PROGRAM)]
    Path("log").touch()
    job = slurm.submit("-n2", "--wrap", shlex.join(step))
    wait_until(lambda: "mpirun -n 1" in Path("log").read_text())
    slurm.call("scancel", "--signal=KILL", f"{job}.0")


def test_a_step_with_a_terminal_is_still_one_mpi_job(slurm: Cluster) -> None:
    slurm.at_a_terminal("srun", "-n2", "--pty", "--mpi=pmix", PROGRAM, "run", write(SMALL))
    assert runs_in(OUT) == [2]


def test_mpirun_in_a_step_of_one_task_starts_one_mpi_job(slurm: Cluster) -> None:
    slurm.call("srun", "--mpi=none", "-n1", "-c2", "mpirun", "-n", 2, PROGRAM, "run", write(SMALL))
    assert runs_in(OUT) == [2]
