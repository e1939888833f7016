"""jobs/study.sbatch from submission to results, on a real SLURM."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from batch import AWKWARD, OUT, log_of, runs_in
from cluster import Cluster
from harness import PROGRAM, PROJECT, assert_identical, call, read, run, script, write
from studies import ENDLESS, SMALL


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_two_rank_job_gives_the_bits_of_a_lone_run(
    slurm: Cluster, jobs: Path, launcher: str
) -> None:
    out = f"{AWKWARD}/{AWKWARD}.h5"
    words = [write(SMALL, f"{AWKWARD}.yaml"), "-o", out, "--set", "name=x", "--set", "seed=[1, 2]"]
    job = slurm.submit("-n2", jobs / "study.sbatch", *words, KURAMEM_LAUNCHER=launcher)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert runs_in(out) == [2]
    assert_identical(read(out), run(SMALL | {"seed": [1, 2]}))
    plot_job = re.search(r"job (\d+) draws the figures", log_of(job))[1]
    assert Path("plotted").read_text() == out and "no figures" in log_of(plot_job)
    assert not Path("hacked").exists()


def test_the_example_of_an_own_rule_runs_as_a_job(slurm: Cluster, jobs: Path) -> None:
    words = [PROJECT / "input/own/power.yaml", "--set=C=0.1", "--set=N=50"]
    job = slurm.submit("-n2", jobs / "study.sbatch", *words)
    assert slurm.outcome(job) == ("COMPLETED", 0) and set(runs_in("results/power.h5")) == {2}
    call("run", *words, "-o", "alone.h5")
    assert_identical(read("results/power.h5"), read("alone.h5"))


def test_a_job_in_a_checkout_uses_every_core_of_its_nodes(slurm: Cluster) -> None:
    shutil.copytree(PROJECT / "jobs", "jobs")
    Path("build/bin").mkdir(parents=True)
    Path("build/bin/kuramem").symlink_to(PROGRAM)
    script(Path("build/bin/kuramem-plot"), 'echo "threads: $OPENBLAS_NUM_THREADS"')
    words = ["-N1", "--exclusive", "jobs/study.sbatch", write(SMALL)]
    job = slurm.submit(*words, OPENBLAS_NUM_THREADS="8")
    assert slurm.outcome(job) == ("COMPLETED", 0)
    plot_job = re.search(r"job (\d+) draws the figures", log_of(job))[1]
    assert runs_in(OUT) == [3] and "threads: 1" in log_of(plot_job)


@pytest.mark.parametrize("case", ["one core", "whole nodes", "refused"])
def test_a_job_draws_its_own_figures_if_no_smaller_job_can(slurm: Cluster, jobs: Path, case: str):
    options = {"one core": ["-n1"], "whole nodes": ["-n2", "-pwhole"], "refused": ["-n2"]}[case]
    if case == "refused":
        jobs = Path(shutil.copytree(jobs, "jobs")).absolute()
        with (jobs / "site.sh").open("a") as site:
            print("plot_options+=(--mem=1T)", file=site)
    program = script(Path("kuramem"), f'exec {shlex.quote(str(PROGRAM))} "$@"').absolute()
    script(Path("kuramem-plot"), 'echo "drawn by job $SLURM_JOB_ID"')
    job = slurm.submit(*options, jobs / "study.sbatch", write(SMALL), KURAMEM=str(program))
    assert slurm.outcome(job) == ("COMPLETED", 0) and f"drawn by job {job}" in log_of(job)
    assert ("was refused" in log_of(job)) == (case == "refused")


def test_the_line_that_plan_suggests_runs_the_study(slurm: Cluster, mock_prefix: Path) -> None:
    words = ["plan", write(SMALL), "--ranks=2", "--set", "sigma=[0.5, 2]"]
    line = slurm.call(mock_prefix / "bin/kuramem", *words).stdout.splitlines()[-1]
    assert str(mock_prefix / "share/kuramem/jobs/study.sbatch") in shlex.split(line)
    job = slurm.call("sh", "-c", line).stdout.split()[-1]
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in(OUT) == [2]
    assert {task["sigma"] for task in read(OUT)} == {0.5, 2}


@pytest.mark.parametrize("study", ["x.yaml", "sub/x.yaml"])
def test_a_job_in_another_folder_finds_its_script_and_study(
    slurm: Cluster, mock_prefix: Path, study: str
) -> None:
    shutil.copytree(PROJECT / "jobs", "jobs")
    Path("bin").symlink_to(mock_prefix / "bin")
    Path("sub").mkdir()
    write(SMALL, study)
    job = slurm.submit("-D", "sub", "jobs/study.sbatch", "x.yaml", KURAMEM="bin/kuramem")
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in("sub/results/x.h5") == [1]


def test_a_run_stops_by_the_clock_ahead_of_the_time_limit(slurm: Cluster) -> None:
    """No signal is asked for. SLURM has no limit under a minute, so most of it is slept."""
    study = write(SMALL | {"dynamics": ENDLESS})
    batch = f'sleep 40; {shlex.quote(str(PROGRAM))} run {study}; echo "exit status $?"'
    job = slurm.submit("--time=1", "--wrap", batch)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert "stopped at the time limit" in log_of(job) and "exit status 75" in log_of(job)
