"""A study goes on after a kill, and grows, as if it had been run in one go."""

import random
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import assert_identical, call, read, run, started, status, wait_until, write
from studies import SMALL, faults, trials_done

GROWN = SMALL | {"sigma": [0.25, 0.5, 1.5], "seed": [1, 2], "trials": 7}
RUN = ["run", "study.yaml", "-o", "out.h5"]


def assert_still_stored(earlier: set[tuple]) -> set[tuple]:
    """Reads the whole file, and returns its finished trials, each as its task and its value."""
    tasks = read("out.h5") if Path("out.h5").exists() else []
    trials = {
        (*(task[key] for key in ("rule", "P", "sigma", "seed")), rho)
        for task in tasks
        for rho in task.rho[~np.isnan(task.rho)]
    }
    assert earlier <= trials
    return trials


def kill_a_run(draw: random.Random, after_progress: bool) -> bool:
    """Whether the kill hit a run that had work left."""
    before = trials_done()
    with started(*RUN, ranks=draw.randint(1, 3)) as job:
        if after_progress:
            wait_until(lambda: trials_done() > before or job.poll() is not None)
        time.sleep(draw.uniform(0, 0.1))
    log = Path("job.log").read_text()
    assert "kuramem: error" not in log
    unfinished = call("progress", *RUN[1:]).stdout.startswith("unfinished")
    assert job.returncode == -signal.SIGKILL or not unfinished, log
    return unfinished


def test_kills_at_random_moments_on_changing_ranks_change_no_bit() -> None:
    """A kill that comes too late does not count, and the study is given more trials."""
    draw = random.Random(5)
    slow = {"dynamics": {"integrator": "rk4", "steps_per_cycle": 60}}
    kept, trials = set(), 24
    for base in (SMALL, GROWN):
        for after_progress in (False, True, True, False, True, True):
            write(study := base | slow | {"trials": trials})
            while not kill_a_run(draw, after_progress):
                kept = assert_still_stored(kept)
                trials *= 2
                assert trials < 20000, "no kill has hit a running job"
                write(study := base | slow | {"trials": trials})
            kept = assert_still_stored(kept)
            assert kept or not after_progress
    call(*RUN, ranks=2)
    assert_identical(read("out.h5"), run(study, out="unbroken.h5"))


@pytest.mark.parametrize(("n", "least_drafts"), [(48, 1), (520, 3)])
def test_a_kill_at_any_write_leaves_a_sound_file_also_while_it_is_made_or_grown(n, least_drafts):
    """A file under 16 MiB is made in memory and takes one write. A larger one takes many."""
    draw = random.Random(6)
    kept = set()
    for study in (SMALL | {"N": n}, GROWN | {"N": n}):
        write(study)
        writes, drafts = 1, 0
        while code := call(*RUN, env=faults(kill_at_write=writes), expect=None).returncode:
            assert code == -signal.SIGKILL
            kept = assert_still_stored(kept)
            drafts += Path("out.h5.kuramem-draft").exists()
            writes += draw.randint(1, 8 + writes // 2)
        assert drafts >= least_drafts
        assert_identical(read("out.h5"), run(study, out="unbroken.h5"))
    assert [path.name for path in Path().glob("out.h5*")] == ["out.h5"]


def test_a_kill_inside_one_long_task_keeps_its_trials() -> None:
    task = {"N": 64, "P": 1, "sigma": 1, "dynamics": {"integrator": "rk4"}}
    write(task | {"trials": 1000000})
    with started(*RUN, ranks=2):
        wait_until(lambda: trials_done() > 0)
    (stored,) = read("out.h5")
    finished = np.flatnonzero(~np.isnan(stored.rho))
    assert not stored["done"]
    assert f"holds {len(finished)} of the trials" in call(*RUN, "--max-time=0s", expect=75).stderr
    (unbroken,) = run(task | {"trials": int(finished[-1]) + 1}, out="unbroken.h5")
    np.testing.assert_array_equal(read("out.h5")[0].rho[finished], unbroken.rho[finished])


@pytest.mark.parametrize(
    "change",
    [
        {"sigma": [1.5, 1, 0.5]},
        {"rule": ["storkey", "hebbian", "pseudoinverse"], "seed": [2, 1]},
        {"trials": 9, "targets": "all"},
        {"threshold": 0.5, "name": "renamed"},
    ],
    ids=lambda change: "+".join(change),
)
def test_a_grown_study_keeps_its_trials_and_equals_a_fresh_one(change: dict) -> None:
    study = SMALL | {"targets": 3}
    run(study)
    before = trials_done()
    write(study | change)
    assert f"holds {before} of the trials" in call(*RUN, ranks=2).stderr
    assert_identical(read("out.h5"), run(study | change, out="fresh.h5"))


def assert_refused(*words: str) -> None:
    before = Path("out.h5").read_bytes()
    message = call(*RUN, ranks=2, expect=2).stderr
    assert all(word in message for word in words), message
    assert Path("out.h5").read_bytes() == before
    assert [path.name for path in Path().glob("out.h5*")] == ["out.h5"]


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"sigma": 0.5}, "sigma"),
        ({"trials": 4}, "trials"),
        ({"dynamics": {"cycles": 3}}, "dynamics.cycles"),
        ({"save": ["patterns"]}, "save"),
    ],
)
def test_a_changed_study_is_refused_by_its_key_and_the_file_left_alone(
    change: dict, key: str
) -> None:
    run(SMALL)
    write(SMALL | change)
    assert_refused(key)


def test_a_refusal_names_the_nearest_value_and_the_key_that_changed() -> None:
    study = {"N": 16, "P": 2, "sigma": [0.1, 0.1 + 0.2], "search": {"key": ["none", "sigma"]}}
    run(study)
    rounding = "sigma is 0.30000000000000004, and the study's {} differs from that by rounding"
    single = float(np.float32(0.3))
    for change, reason in [
        ({"sigma": [0.1, 0.3]}, rounding.format(0.3)),
        ({"sigma": [0.1, single]}, rounding.format(single)),
        ({"sigma": [0.1, 0.35, 2]}, "nearest task has 0.35"),
        ({"threshold": 0.9}, "its threshold is 0.99, where"),
        ({"threshold": 0.9, "search": study["search"] | {"steps": 5}}, "its threshold is 0.99"),
        ({"search": study["search"] | {"steps": 5}}, "its search.steps is 10"),
        ({"search": {"key": "none"}}, "its search.key is sigma"),
    ]:
        write(study | change)
        message = call(*RUN, expect=2).stderr
        assert reason in message and "--overwrite" in message


@pytest.mark.parametrize("fault", ["text", "foreign", "truncated", "gutted", "newer"])
def test_a_file_that_cannot_be_trusted_is_replaced_only_when_asked(fault: str) -> None:
    tasks, path = run(SMALL), Path("out.h5")
    if fault in ("text", "truncated"):
        path.write_bytes(b"notes\n" if fault == "text" else path.read_bytes()[:20000])
    else:
        with h5py.File(path, "w" if fault == "foreign" else "r+") as file:
            if fault == "gutted":
                del file["trials/rho"]
            else:
                file.attrs["format_version"] = 2 if fault == "newer" else 1
    assert_refused("out.h5", "--overwrite")
    assert status(path) is None
    assert_identical(run(SMALL), tasks)


def test_progress_tells_a_finished_study_from_a_finished_file() -> None:
    def progress(*options: str) -> str:
        return call("progress", write(SMALL), *options).stdout

    assert progress() == "unfinished 0 0 results/study.h5\n"
    call("run", "study.yaml")
    assert progress() == "finished 8 260 results/study.h5\n"
    assert progress("--set=trials=6") == "unfinished 8 260 results/study.h5\n"
    assert progress("--overwrite") == "unfinished 0 0 results/study.h5\n"
    assert progress("--shard=1/2") == "unfinished 0 0 results/study.1-of-2.h5\n"


@pytest.mark.parametrize(
    ("job", "restarts", "kept"), [("7", "1", True), ("7", "0", False), ("8", "1", False)]
)
def test_overwrite_spares_only_what_a_requeued_job_has_written_itself(
    job: str, restarts: str, kept: bool
) -> None:
    write(SMALL)
    slurm = {"SLURM_JOB_ID": "7", "SLURM_JOB_END_TIME": str(2**40)}
    call(*RUN, env=slurm)
    again = slurm | {"SLURM_JOB_ID": job, "SLURM_RESTART_COUNT": restarts}
    assert ("resuming" in call(*RUN, "--overwrite", env=again).stderr) == kept
