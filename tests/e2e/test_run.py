"""A study goes in, and the right numbers come out, whatever the count of ranks."""

import os
import pty
import subprocess
from pathlib import Path

import h5py
import model
import numpy as np
import pytest
import yaml
from harness import (
    ARRAYS,
    PROJECT,
    assert_identical,
    call,
    command,
    export,
    pick,
    read,
    refusal,
    run,
    write,
)

GRID = {"N": [37, 130], "C": [0.2, 0.7], "sigma": [0.6, 1.7], "seed": [5, 6], "trials": 3}


@pytest.mark.parametrize(
    "study",
    [
        GRID | {"save": [*ARRAYS, "overlaps"]},
        GRID | {"compute": {"kernel": "blas"}},
        GRID | {"dynamics": {"precision": ["single", "double"], "cycles": [0, 2.5]}},
        {"N": 200, "C": 0.25, "sigma": 1.4, "trials": 60, "save": ["overlaps"]},
        {"N": 20, "P": 1, "sigma": 1, "trials": 1},
    ],
    ids=["arrays", "blas", "dynamics", "one large task", "more ranks than work"],
)
def test_results_do_not_depend_on_the_rank_count(study):
    alone = run(study)
    for ranks in (2, 5):
        assert_identical(alone, run(study, ranks))


def test_a_task_does_not_depend_on_the_rest_of_its_study():
    wide = run(GRID | {"sigma": {"from": 0.1, "to": 0.9, "step": 0.1}, "trials": 5})
    (alone,) = run({"N": 130, "C": 0.2, "sigma": 0.7, "seed": 6, "trials": 2, "targets": 4})
    same = pick(wide, N=130, C=0.2, sigma=0.7, seed=6)
    np.testing.assert_array_equal(alone.rho.reshape(4, 2), same.rho.reshape(26, 5)[:4, :2])


def test_saved_arrays_and_rho_follow_from_one_another():
    study = {"N": 70, "P": [9, 35, 50, 90], "sigma": 1.1, "trials": 4, "targets": 9}
    for task in run(study | {"save": [*ARRAYS, "overlaps"]}, 2):
        np.testing.assert_allclose(task.J, model.projector(task.X), rtol=0, atol=1e-10)
        targets = np.repeat(task.alpha[:9], 4, axis=0)
        final = task.final.astype(float)
        np.testing.assert_allclose(task.rho, model.overlap(final, targets), rtol=0, atol=1e-6)
        every = model.overlap(final[:, None], task.alpha).reshape(9, 4, -1).mean(1)
        np.testing.assert_allclose(task.overlaps, every, rtol=0, atol=1e-6)
        exact = model.integrate(model.by_product(task.J), task.initial, 10, 300)
        model.assert_within_promise(task.rho, model.overlap(exact, targets))
        assert task["rank"] == min(task["P"], 70) and task["residual"] < 1e-10


def test_closed_forms_hold():
    tasks = run({"N": 400, "C": [0.3, 0.7, 1], "sigma": [0.1, 0.8], "targets": 100, "trials": 4}, 2)
    assert pick(tasks, C=0.3, sigma=0.1)["R"] > 1 - 1e-5
    assert 1 - pick(tasks, C=0.7, sigma=0.1)["R"] == pytest.approx(0.01 * 0.4 / 2, rel=0.05)
    assert pick(tasks, C=1, sigma=0.8)["R"] == pytest.approx(np.exp(-0.32), abs=0.004)


def test_the_export_summarises_the_stored_trials():
    tasks = run(GRID | {"threshold": 0.8}, 2)
    rows = export("out.h5")
    assert [float(row["sigma"]) for row in rows] == [0.6, 1.7] * 8
    for row, task in zip(rows, tasks, strict=True):
        assert float(row["R"]) == task["R"] == pytest.approx(task.rho.mean(), abs=1e-14)
        assert task["R_sem"] == pytest.approx(task.rho.std(ddof=1) / len(task.rho) ** 0.5)
        assert task["retrieved"] == np.mean(task.rho >= 0.8)
        assert task["seconds"] > 0 and task["evaluations"] > 0 and row["builder"] == "local"


def test_the_stored_study_repeats_the_run():
    call("run", write(GRID, "first.yaml"), "--set", "dynamics.cycles=2", "--set", "sigma=[1, 2]")
    with h5py.File("results/first.h5") as file:
        text = file.attrs["study"]
        assert file.attrs["format_version"] == 1 and file.attrs["ranks"] == 1
    assert yaml.safe_load(text)["dynamics"]["cycles"] == 2
    assert_identical(read("results/first.h5"), run(text))


@pytest.mark.parametrize("ranks", [1, 5])
def test_a_mistake_is_printed_once_and_nothing_is_written(ranks):
    message = refusal("N: 20\nC: 0.5\nsigmas: 1\n", ranks=ranks)
    assert "study.yaml:3" in message and "did you mean sigma?" in message
    assert "--max-time" in refusal(GRID, "--max-time", "soon", ranks=ranks)
    assert "--frobnicate" in refusal(GRID, "--frobnicate", ranks=ranks)


def test_a_breakdown_on_one_rank_ends_all_with_one_message():
    study = {"rule": "storkey", "N": 4, "P": [2, 4000], "sigma": 1, "trials": 1}
    done = call("run", write(study), "-o", "out.h5", ranks=3, expect=1)
    assert done.stderr.count("grow without bound") == 1


def test_plan_counts_tasks_and_trials_and_writes_nothing():
    lines = dict(
        line.split(None, 1) for line in call("plan", write(GRID)).stdout.split("\n") if line
    )
    assert (lines["tasks"], lines["networks"]) == ("16", "8")
    assert int(lines["trials"]) == (7 + 26 + 26 + 91) * 2 * 2 * 3
    assert [path.name for path in Path().iterdir()] == ["study.yaml"]


@pytest.mark.parametrize("study", sorted(PROJECT.glob("input/**/*.yaml")), ids=lambda s: s.stem)
def test_every_shipped_study_starts(study):
    if ".py:" in study.read_text():  # A stop would cut the loading of its functions short.
        assert "no effect" not in call("plan", study).stderr
        return
    done = call("run", study, "--max-time", "0s", expect=75)
    assert "no effect" not in done.stderr
    # The watchdog exits with 75 too, but says "stopped, abandoning the work under way".
    assert "stopped at the time limit, with 0 of" in done.stderr and "abandoning" not in done.stderr


def test_a_terminal_gets_a_bar_and_a_log_does_not():
    logged = call("run", write(GRID), "-o", "log.h5").stderr
    assert "\r" not in logged and "\033" not in logged and "retrieved" in logged
    assert call("run", "study.yaml", "-o", "quiet.h5", "--quiet").stderr == ""

    screen, terminal = pty.openpty()
    arguments = command("run", "study.yaml", "-o", "bar.h5")
    subprocess.run(arguments, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True)
    assert b"#] 100%, 16 of 16 tasks" in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
