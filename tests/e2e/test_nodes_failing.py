"""Jobs on three nodes that meet their time limit, or lose a node or their file server."""

from pathlib import Path

import pytest
from batch import OUT, log_of, runs_in
from harness import assert_identical, read, wait_until, write
from nodes import NO_FIGURES, STUDY_JOB, Nodes, needs_fuse
from studies import SMALL, STUCK, faults, trials_done


def submit_until_working(nodes: Nodes, *options: str, **env: str) -> str:
    """Submits a study that never ends, and once it has results lets the next attempt finish."""
    job = nodes.submit(*options, STUDY_JOB, write(STUCK), **NO_FIGURES, **env)
    wait_until(lambda: trials_done(OUT) > 0)
    write(SMALL)
    return job


def test_a_job_comes_back_after_its_time_limit(nodes: Nodes) -> None:
    """SLURM has no limit under a minute, so the launcher sleeps through half of it at first."""
    launcher = nodes.workplace / "launcher"
    write(
        '#!/bin/sh\n[ "$SLURM_RESTART_COUNT" ] || sleep 25\nexec srun --mpi=pmix "$@"', "launcher"
    )
    Path("launcher").chmod(0o755)
    options = ["-N3", "--time=1", "--signal=B:URG@1"]  # The clock alone must stop it.
    job = submit_until_working(nodes, *options, KURAMEM_LAUNCHER=str(launcher))
    assert nodes.outcome(job) == ("COMPLETED", 1) and "stopped at the time limit" in log_of(job)
    assert runs_in(OUT) == [3, 3]
    assert_identical(read(OUT), nodes.run_alone(SMALL))


@pytest.mark.parametrize("rank", [0, 1])
def test_no_trial_is_finished_before_the_server_has_its_arrays(nodes: Nodes, rank: int) -> None:
    """Each rank writes part of the weights of a network that both have built."""
    study = SMALL | {"rule": "pseudoinverse", "N": 600, "P": 4, "compute.builder": "distributed"}
    job = nodes.submit("-N2", "-n2", STUDY_JOB, write(study), **NO_FIGURES, **faults(bad_sync=rank))
    assert nodes.outcome(job) == ("FAILED", 0) and "No space left" in log_of(job)
    assert trials_done(OUT) == 0


@needs_fuse
def test_a_job_comes_back_after_its_file_server_has_failed(nodes: Nodes) -> None:
    endless = {"N": 48, "P": 4, "sigma": 1, "trials": 200000, "dynamics": {"temperature": 0.01}}
    job = nodes.submit("-N3", STUDY_JOB, write(endless), **NO_FIGURES)
    wait_until(lambda: trials_done(OUT) > 0)
    nodes.call("scontrol", "update", "PartitionName=usual", "State=DOWN")  # No restart meanwhile.
    nodes.kill_file_server()
    try:
        wait_until(lambda: nodes.field(job, "JobState") not in ("RUNNING", "COMPLETING"))
    finally:
        nodes.call("scontrol", "hold", job, expect=None)
        nodes.call("scontrol", "update", "PartitionName=usual", "State=UP")
        nodes.start_file_server()
        wait_until(lambda: trials_done(OUT) > 0)
    assert nodes.field(job, "JobState") == "PENDING"
    kept = trials_done(OUT)
    nodes.call("scontrol", "release", job)
    wait_until(lambda: trials_done(OUT) > kept > 0)
    nodes.call("scancel", job)
    nodes.drain()
    (ours,), (reference,) = read(OUT), nodes.run_alone(endless | {"trials": 50})
    assert (ours.rho[:50] == reference.rho[:50]).all() and runs_in(OUT) == [3, 3]


def test_a_job_comes_back_on_other_nodes_after_one_has_died(nodes: Nodes) -> None:
    """The first node has rank 0, the batch script and the lock."""
    job = submit_until_working(nodes, "-N2", "-n4")
    assert nodes.field(job, "BatchHost") == "n1"
    nodes.kill_node("n1")
    assert nodes.outcome(job) == ("COMPLETED", 1) and nodes.field(job, "BatchHost") == "n2"
    assert_identical(read(OUT), nodes.run_alone(SMALL))
