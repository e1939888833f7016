"""Result files of the first release open, export, plot, resume, grow and merge."""

import shutil
import subprocess
from pathlib import Path

import model
import numpy as np
import pytest
from harness import PROGRAM, assert_identical, call, export, read, status

FIXTURES = Path(__file__).with_name("fixtures")
RELEASE = FIXTURES / "release-1.0"
STUDY = RELEASE / "study.yaml"
ADDED_COLUMNS = ["R_half", "energy", "transient", "team_ranks", "layout", "field"]
ADDED = [*ADDED_COLUMNS, "rho_half"]

# Each file with its study, and with its finished tasks, all its tasks and its finished trials.
WHOLE = {
    "finished": (RELEASE / "finished.h5", STUDY, (8, 8, 40)),
    "stopped": (RELEASE / "stopped.h5", STUDY, (2, 8, 16)),
    "half": (FIXTURES / "format-1.h5", FIXTURES / "format-1.yaml", (4, 8, 24)),
}
FILES = WHOLE | {"shard": (RELEASE / "finished-shard.h5", STUDY, (2, 2, 12))}


def copy(source, name="old.h5"):
    shutil.copyfile(source, name)
    return read(name)


def assert_carried_over(old, task, fresh):
    """`task` keeps the trials of `old`, which may be None, and has the others as `fresh` does."""
    kept = np.zeros((task["P"], len(task.rho) // task["P"]), dtype=bool)
    if old:
        finished = ~np.isnan(old.rho)
        kept[:, : len(old.rho) // old["P"]] = finished.reshape(old["P"], -1)
        for array in ("rho", "initial", "final"):
            before, after = getattr(old, array), getattr(task, array)
            np.testing.assert_array_equal(after[kept.ravel()], before[finished], array)
    kept = kept.ravel()
    if kept.all() and old["done"]:
        assert_identical([task], [old], but=ADDED)

    assert task["done"] == 1 and task["R"] == pytest.approx(task.rho.mean(), abs=1e-14)
    np.testing.assert_array_equal(task.alpha, fresh.alpha)
    assert model.gap(task.initial, fresh.initial) < 1e-6
    model.assert_within_promise(task.rho, fresh.rho)
    np.testing.assert_allclose(task.overlaps, fresh.overlaps, rtol=0, atol=1e-3)
    for array, column in [("rho_half", "R_half"), ("energy", "energy")]:
        expected = np.where(kept, np.nan, getattr(fresh, array))
        np.testing.assert_array_equal(getattr(task, array), expected, array)
        np.testing.assert_array_equal(task[column], np.nan if kept.any() else fresh[column])
    assert task["transient"] == (0 if kept.any() else fresh["transient"])


def assert_goes_on(old, path, study, *growth):
    def identity(task):
        return [task.row.get(key) for key in ("rule", "P", "sigma", "dynamics.cycles")]

    call("run", study, "-o", "fresh.h5", *growth)
    tasks = read(path)
    assert all(identity(task) in map(identity, tasks) for task in old)
    for task, fresh in zip(tasks, read("fresh.h5"), strict=True):
        before = next((t for t in old if identity(t) == identity(task)), None)
        assert_carried_over(before, task, fresh)


@pytest.mark.parametrize("name", FILES)
def test_it_opens_and_exports_and_is_left_as_it_was(name):
    source, _, counts = FILES[name]
    old = copy(source)
    found = status("old.h5")
    assert (found["tasks_done"], found["tasks"], found["trials_done"]) == counts
    assert [float(row["R"]) for row in export("old.h5")] == [t["R"] for t in old if t["done"]]
    assert Path("old.h5").read_bytes() == source.read_bytes()


def test_the_export_keeps_the_released_columns_and_appends_the_new_ones():
    released = (RELEASE / "finished.csv").read_text().splitlines()
    copy(RELEASE / "finished.h5")
    assert call("export", "old.h5").stdout.splitlines() == released

    call("run", STUDY, "-o", "old.h5", "--set", "seed=[1, 2]")
    header, *rows = call("export", "old.h5").stdout.splitlines()
    assert header == ",".join([released[0], *ADDED_COLUMNS])
    for row in export("old.h5"):
        assert (row["R_half"] == "NaN") == (row["energy"] == "NaN") == (row["seed"] == "1")
    assert len(rows) == 16


def test_it_plots():
    files = [shutil.copyfile(source, f"{name}.h5") for name, (source, *_) in FILES.items()]
    words = [PROGRAM.with_name("kuramem-plot"), *files, "--max-figures=1", "--format=png"]
    reports = subprocess.check_output(words, text=True).splitlines()
    for name, report in zip(FILES, reports, strict=True):
        drawn = {path.stem.split("_")[0] for path in Path(report).parent.glob("*.png")}
        assert {"pattern-overlaps", "weights", "retrieval", "final-overlaps"} <= drawn, name
        assert name != "finished" or any(figure.startswith("R-vs-sigma") for figure in drawn)


@pytest.mark.parametrize(
    "growth", [[], ["--set=sigma=[0.125, 0.25, 0.5]"], ["--set=trials=3"]], ids=str
)
@pytest.mark.parametrize("name", WHOLE)
def test_it_resumes_and_grows_and_only_new_trials_have_the_new_outputs(name, growth):
    source, study, _ = WHOLE[name]
    old = copy(source)
    call("run", study, "-o", "old.h5", *growth, ranks=2)
    assert_goes_on(old, "old.h5", study, *growth)


@pytest.mark.parametrize("resumed", [True, False], ids=["resumed first", "finished after"])
def test_its_shards_merge_with_new_ones(resumed):
    old = copy(RELEASE / "finished-shard.h5", "0.h5")
    unfinished = copy(RELEASE / "stopped-shard.h5", "1.h5")
    if resumed:
        call("run", STUDY, "-o", "1.h5", "--shard=1/3")
        assert [t["task"] for t in read("1.h5") if t["done"]] == [t["task"] for t in unfinished]
    call("run", STUDY, "-o", "2.h5", "--shard=2/3")
    merging = call("merge", "-o", "all.h5", "0.h5", "1.h5", "2.h5")
    assert ("unfinished" in merging.stderr) != resumed
    if not resumed:
        call("run", STUDY, "-o", "all.h5")
    assert_goes_on(old, "all.h5", STUDY)
