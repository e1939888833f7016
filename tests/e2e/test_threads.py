"""Keeps the dispatcher, the writer and the watch for a stop busy at the same time.

CI also runs this file against a build with ThreadSanitizer, where a race ends the program at once.
"""

import signal
from pathlib import Path

import pytest
from harness import assert_identical, call, read, run, started, wait_until, write
from studies import SMALL, STUCK, faults, trials_done

ROUNDS = SMALL | {"trials": 1, "targets": 4, "sampling": {"error": 0.1}, "measure": "ending"}


@pytest.mark.parametrize("layout", ["auto", "split"])
def test_rounds_on_three_ranks_give_what_one_rank_does(layout):
    study = ROUNDS | {"compute.layout": layout}
    rho = [[task["R"] for task in run(study, ranks) if task["seed"] <= 8] for ranks in (1, 3)]
    assert rho[0] == pytest.approx(rho[1], abs=0.02)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_stop_meets_a_slow_writer(ranks):
    arguments = "run", write(STUCK), "-o", "job.h5"
    with started(*arguments, ranks=ranks, env=faults(write_delay=1)) as job:
        wait_until(lambda: trials_done("job.h5") > 0 or job.poll() is not None)
        job.send_signal(signal.SIGUSR1)
        assert job.wait(60) == 75, Path("job.log").read_text()
    call("run", write(SMALL), "-o", "job.h5", ranks=ranks)
    assert_identical(read("job.h5"), run(SMALL))
