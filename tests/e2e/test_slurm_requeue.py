"""Which jobs come back after a stop, on a real SLURM."""

import shlex
from pathlib import Path

import pytest
from batch import OUT, log_of, runs_in
from cluster import Cluster
from harness import PROGRAM, assert_identical, call, read, run, script, wait_until, write
from studies import ENDLESS, SMALL, STUCK, faults, trials_done


def submit_until_working(slurm: Cluster, jobs: Path, *options: str, **env: str) -> str:
    """Submits a study that never ends. Its file is rewritten as SMALL once trials have been run,
    so that a second attempt can finish."""
    write(STUCK)
    job = slurm.submit("-n2", jobs / "study.sbatch", "study.yaml", *options, **env)
    wait_until(lambda: trials_done(OUT) > 0)
    write(SMALL)
    return job


@pytest.mark.parametrize(
    ("launcher", "signal"), [("srun --mpi=pmix", "--batch -sUSR1"), ("mpirun", "--full -sTERM")]
)
def test_a_signalled_job_requeues_and_does_not_overwrite_its_own_work(
    slurm: Cluster, jobs: Path, launcher: str, signal: str
) -> None:
    job = submit_until_working(slurm, jobs, "--overwrite", KURAMEM_LAUNCHER=launcher)
    slurm.call("scancel", *signal.split(), job)
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert runs_in(OUT) == [2, 2] and "resuming" in log_of(job)
    assert_identical(read(OUT), run(SMALL))


def test_a_preempted_job_comes_back(slurm: Cluster, jobs: Path) -> None:
    job = submit_until_working(slurm, jobs)
    slurm.submit("-n3", "--partition=urgent", "--wrap=true")
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert_identical(read(OUT), run(SMALL))


def test_a_cancelled_job_stays_cancelled(slurm: Cluster, jobs: Path) -> None:
    job = submit_until_working(slurm, jobs)
    slurm.call("scancel", job)
    assert slurm.outcome(job) == ("CANCELLED", 0)
    assert "submit it again" in log_of(job)


def test_a_job_submitted_by_an_array_requeues_itself(slurm: Cluster, jobs: Path) -> None:
    parent = {"SLURM_ARRAY_JOB_ID": "9999", "SLURM_ARRAY_TASK_ID": "1", "SLURM_JOB_END_TIME": "1"}
    job = submit_until_working(slurm, jobs, **parent)
    slurm.call("scancel", "--batch", "-sUSR1", job)
    assert slurm.outcome(job) == ("COMPLETED", 1)


def test_a_job_without_progress_is_not_requeued(slurm: Cluster, jobs: Path) -> None:
    study = write(SMALL | {"dynamics": ENDLESS})
    job = slurm.submit(jobs / "study.sbatch", study, "--max-time=1s")
    assert slurm.outcome(job) == ("FAILED", 0)
    assert "no progress" in log_of(job)


@pytest.mark.parametrize("options", ["--set=seed=[1,2]", "--overwrite"])
def test_an_older_finished_file_does_not_hide_a_failed_launch(
    slurm: Cluster, jobs: Path, options: str
) -> None:
    call("run", write(SMALL))
    job = slurm.submit(jobs / "study.sbatch", "study.yaml", options, KURAMEM_LAUNCHER="true")
    assert slurm.outcome(job) == ("FAILED", 0)
    assert "no progress" in log_of(job) and not Path("plotted").exists()


def failing_at_first(attempts: int, name: str) -> dict[str, str]:
    """The environment of a job in whose first attempts a file cannot be opened."""
    fault = shlex.join(f"{k}={v}" for k, v in faults(bad_name=name, bad_opens=1000).items())
    program = shlex.quote(str(PROGRAM))
    body = f'((SLURM_RESTART_COUNT >= {attempts})) || export {fault}\nexec {program} "$@"'
    script(Path("kuramem-plot"), "true")
    return {"KURAMEM": str(script(Path("kuramem"), body).absolute())}


def test_a_passing_fault_requeues_a_job_that_has_done_nothing(slurm: Cluster, jobs: Path) -> None:
    env = failing_at_first(1, "study.h5.kuramem-lock")
    job = slurm.submit("-n2", "--comment=my own", jobs / "study.sbatch", write(SMALL), **env)
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert "Comment=my own kuramem-faults=1" in slurm.call("scontrol", "show", "job", job).stdout
    assert_identical(read(OUT), run(SMALL))


def test_a_fault_that_does_not_pass_ends_the_job_at_last(slurm: Cluster, jobs: Path) -> None:
    call("run", write(SMALL))
    env = failing_at_first(100, "study.h5")
    job = slurm.submit("--comment=kuramem-faults=4", jobs / "study.sbatch", "study.yaml", **env)
    assert slurm.outcome(job) == ("FAILED", 1) and "retry 5 of 5" in log_of(job)
