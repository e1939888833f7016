"""Signals and --max-time end a run whose work would never end, and leave its file sound."""

import os
import signal
from pathlib import Path

import pytest
from harness import (
    assert_identical,
    call,
    export,
    family,
    read,
    run,
    started,
    status,
    wait_until,
    write,
)
from studies import SMALL, STUCK, faults, ranks_building, trials_done

RUN = ["run", "study.yaml", "-o", "out.h5"]
HANG = 60  # Seconds.

# Sweeps that never converge, and one call to LAPACK or ScaLAPACK that cannot be interrupted.
SWEEPS = {"rule": "diederich-opper-1", "N": 256, "C": 8, "learning": {"max_sweeps": 10**9}}
FACTORING = {"N": 5000, "P": 4500}


def assert_goes_on() -> None:
    assert status("out.h5")["state"] == "stopped"
    write(SMALL)
    assert "resuming" in call(*RUN).stderr
    assert_identical(read("out.h5"), run(SMALL, out="unbroken.h5"))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", ["SIGUSR1", "SIGTERM", "SIGINT"])
def test_a_signal_stops_a_run_that_can_then_go_on(name: str, ranks: int) -> None:
    write(STUCK)
    with started(*RUN, ranks=ranks) as job:
        wait_until(lambda: trials_done() > 0)
        job.send_signal(signal.Signals[name])
        job.wait(HANG)
    if ranks == 1 or name == "SIGUSR1":  # Otherwise mpirun has its own way.
        log = Path("job.log").read_text()
        assert job.returncode == 75 and log.count("Run the same command again") == 1, log
    assert_goes_on()


def test_a_signal_to_one_rank_stops_them_all() -> None:
    write(STUCK)
    with started(*RUN, ranks=3) as job:
        wait_until(lambda: trials_done() > 0)
        os.kill(family(job.pid)[-1], signal.SIGUSR1)
        assert job.wait(HANG) == 75
    assert_goes_on()


def test_max_time_stops_a_run_and_warns_against_overwriting_again() -> None:
    done = call("run", write(STUCK), "--max-time=1s", "--overwrite", ranks=2, expect=75)
    assert "without --overwrite to go on" in done.stderr


@pytest.mark.parametrize("builder", ["local", "distributed"])
@pytest.mark.parametrize(("build", "by"), [(SWEEPS, "signal"), (FACTORING, "clock")])
def test_a_long_build_is_abandoned(build: dict, by: str, builder: str) -> None:
    write(build | {"sigma": 1, "trials": 1, "targets": 1, "compute": {"builder": builder}})
    options = ["--max-time=2s"] if by == "clock" else []
    with started(*RUN, *options, ranks=2, env=faults(product_log="products")) as job:
        if by == "signal":
            wait_until(ranks_building)
            job.send_signal(signal.SIGUSR1)
        assert job.wait(HANG) == 75
    assert Path("job.log").read_text().count("to go on") == 1
    assert trials_done() == 0 and (status("out.h5") or {}).get("state") != "running"


def test_status_and_export_read_a_running_job() -> None:
    write(STUCK)
    with started(*RUN, ranks=2) as job:
        wait_until(lambda: (status("out.h5") or {}).get("tasks_done"))
        rows, now = export("out.h5"), status("out.h5")
        assert now["state"] == "running" and 0 < len(rows) <= now["tasks_done"] < now["tasks"]
        assert "running" in call("status", "out.h5").stdout and job.poll() is None
    means = {task["R"] for task in run(SMALL, out="unbroken.h5")}
    assert {float(row["R"]) for row in rows} <= means


def test_a_second_job_is_refused_until_the_first_is_killed() -> None:
    write(STUCK)
    Path("link.h5").symlink_to("out.h5")
    with started(*RUN) as first:
        wait_until(lambda: trials_done() > 0)
        for options in ([], ["--overwrite"], ["-o", "link.h5"]):
            assert "another job is writing" in call(*RUN, *options, expect=2).stderr
        assert first.poll() is None
    assert_goes_on()
    assert [path.name for path in Path().glob("out.h5*")] == ["out.h5"]
