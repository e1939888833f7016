"""Files of the second release, with searches, surrogates and trajectories, open and go on."""

import csv
import shutil
from pathlib import Path

import h5py
import kuramem
import numpy as np
import pytest
from harness import call, export, read, status

RELEASE = Path(__file__).with_name("fixtures") / "release-1.0-eed7878"
STUDY = RELEASE / "study.yaml"
# Each file's finished tasks, all its tasks and its finished trials.
COUNTS = {"finished": (8, 8, 32), "stopped": (0, 8, 8), "finished-shard": (4, 4, 8)}
PER_TRIAL = ["rho", "rho_half", "energy", "initial", "final", "trajectories"]


def copy(name):
    return shutil.copyfile(RELEASE / f"{name}.h5", f"{name}.h5")


def trials_of(path):
    """Each finished trial's numbers, by its task, target and repeat."""
    with h5py.File(path) as file:
        critical = file["trials/critical"][:]
    trials = {}
    for task in read(path):
        name = (task["patterns.source"], task["sigma"], task["search.key"])
        repeats = len(task.rho) // len(task.alpha)
        for k in np.flatnonzero(~np.isnan(task.rho)):
            numbers = {array: getattr(task, array)[k] for array in PER_TRIAL}
            numbers |= {"critical": critical[task["trial_start"] + k], "patterns": task.alpha}
            trials[name, divmod(k, repeats)] = numbers
    return trials


def assert_goes_on(old, path, *growth):
    """The old trials are kept to the bit, and the others are those of a fresh run."""
    call("run", STUDY, "-o", "fresh.h5", *growth)
    fresh = trials_of("fresh.h5")
    assert old and old.keys() <= fresh.keys() and status(path)["state"] == "finished"
    np.testing.assert_equal(trials_of(path), fresh | old)
    for task in read(path):
        assert task["R"] == pytest.approx(task.rho.mean(), abs=1e-14)


@pytest.mark.parametrize("name", COUNTS)
def test_it_opens_whole_and_is_left_as_it_was(name):
    path = copy(name)
    found, tasks = status(path), read(path)
    assert (found["tasks_done"], found["tasks"], found["trials_done"]) == COUNTS[name]
    done = [task for task in tasks if task["done"]]
    assert [float(row["R"]) for row in export(path)] == [task["R"] for task in done]
    with kuramem.Results(path) as results:
        for row, task in enumerate(tasks):
            for array in ("rho", "initial", "final", "trajectories"):
                loaded, stored = getattr(results, array)(row), getattr(task, array)
                np.testing.assert_array_equal(loaded.ravel(), stored.ravel(), array)
            np.testing.assert_array_equal(results.patterns(row), task.alpha)
    assert Path(path).read_bytes() == (RELEASE / path).read_bytes()


def test_export_and_load_keep_the_released_columns():
    path = copy("finished")
    released = list(csv.DictReader((RELEASE / "finished.csv").read_text().splitlines()))
    for old, new in zip(released, export(path), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())
    table = kuramem.load(path)
    for column in ("patterns.source", "search.key"):
        assert list(table[column]) == [row[column] for row in released]
    for column in ("R", "R_half", "energy", "critical", "critical_sem"):
        np.testing.assert_array_equal(table[column], [float(row[column]) for row in released])


@pytest.mark.parametrize(
    ("name", "growth"),
    [("stopped", []), ("finished", []), ("finished", ["--set=trials=3", "--set=sigma=[1,1.5,3]"])],
    ids=["resumed", "left", "grown"],
)
def test_it_resumes_and_grows(name, growth):
    path = copy(name)
    old = trials_of(path)
    call("run", STUDY, "-o", path, *growth, ranks=2)
    assert_goes_on(old, path, *growth)


def test_its_shards_resume_and_merge():
    shards = [copy("finished-shard"), copy("stopped-shard")]
    old = trials_of(shards[0])
    call("run", STUDY, "-o", shards[1], "--shard=1/2")
    call("merge", "-o", "all.h5", *shards)
    assert_goes_on(old, "all.h5")
