"""Launchers that belong to another MPI, and MPI's thread level."""

import signal
from pathlib import Path

import pytest
from harness import assert_identical, call, read, refusal, run, started, wait_until, write
from studies import SMALL, STUCK, trials_done

LEVEL = "KURAMEM_MPI_THREAD_LEVEL"
HYDRA = {"PMI_SIZE": "2", "PMI_RANK": "0", "MPI_LOCALNRANKS": "2"}
STEP = {"SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "1"}


@pytest.mark.parametrize(
    "env",
    [
        {"PMI_SIZE": "2", "PMI_RANK": "1"},
        HYDRA,
        HYDRA | STEP,
        {"MPI_LOCALNRANKS": "2", "PMI_ID": "1"},
        {"MV2_COMM_WORLD_SIZE": "4"},
        {"PALS_LOCAL_SIZE": "4"},
    ],
    ids="+".join,
)
def test_a_foreign_launcher_is_blamed_before_any_file_is_made(env):
    message = refusal(SMALL, env=env)
    assert "another MPI" in message and "mpirun" in message


def test_a_foreign_launcher_may_start_one_copy_or_one_for_each_shard():
    call("run", write(SMALL), env=HYDRA | {"PMI_SIZE": "1", "MPI_LOCALNRANKS": "1"})
    call("run", "study.yaml", "--shard=0/2", env=HYDRA)


@pytest.mark.parametrize("level", ["serialized", "FUNNELED"])
@pytest.mark.parametrize("builder", ["local", "distributed"])
def test_a_lower_thread_level_changes_no_bit(level, builder):
    study = SMALL | {"compute": {"builder": builder}}
    call("run", write(study), "-o", "low.h5", ranks=3, env={LEVEL: level})
    assert_identical(read("low.h5"), run(study, 3))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_without_a_dispatching_thread_stops_cleanly(monkeypatch, ranks):
    monkeypatch.setenv(LEVEL, "funneled")
    with started("run", write(STUCK), "-o", "out.h5", ranks=ranks) as job:
        wait_until(lambda: trials_done() > 0)
        job.send_signal(signal.SIGUSR1)
        assert job.wait(60) == 75
    assert "stopped on" in Path("job.log").read_text()


def test_an_unknown_thread_level_is_refused():
    assert "serialized or funneled" in refusal(SMALL, ranks=2, env={LEVEL: "2"})
