"""A result file of the first release opens, exports, plots, resumes and grows."""

import shutil
import subprocess
from pathlib import Path

import model
import numpy as np
import pytest
from harness import PROGRAM, assert_identical, call, export, read, status

FIXTURES = Path(__file__).with_name("fixtures")
STUDY = FIXTURES / "format-1.yaml"


@pytest.fixture
def old():
    """The fixture's tasks. A copy of it is old.h5."""
    shutil.copyfile(FIXTURES / "format-1.h5", "old.h5")
    return read("old.h5")


def test_it_opens_and_exports(old):
    found = status("old.h5")
    assert (found["tasks_done"], found["tasks"], found["trials_done"]) == (4, 8, 24)
    assert [float(row["R"]) for row in export("old.h5")] == [t["R"] for t in old if t["done"]]


def test_it_plots(old):
    subprocess.run([PROGRAM.with_name("kuramem-plot"), "old.h5", "-o", "figures"], check=True)
    drawn = {path.stem.split("_")[0] for path in Path("figures").glob("*.png")}
    assert {"pattern-overlaps", "weights", "retrieval", "final-overlaps"} <= drawn
    assert any(name.startswith("R-vs-sigma") for name in drawn)


@pytest.mark.parametrize(
    "growth", [[], ["--set", "sigma=[0.25, 0.5, 0.75]"]], ids=["same", "grown"]
)
def test_it_resumes_with_the_same_patterns_and_cues(old, growth):
    call("run", STUDY, "-o", "old.h5", *growth, ranks=2)
    call("run", STUDY, "-o", "fresh.h5", *growth)
    resumed = read("old.h5")
    same = [task for task in resumed if task["sigma"] < 0.75]
    kept = [pair for pair in zip(old, same, strict=True) if pair[0]["done"]]
    assert_identical(*zip(*kept, strict=True))
    for task, fresh in zip(resumed, read("fresh.h5"), strict=True):
        np.testing.assert_array_equal(task.alpha, fresh.alpha)
        assert model.gap(task.initial, fresh.initial) < 1e-6
        model.assert_within_promise(task.rho, fresh.rho)
