"""search.key: every trial bisects its own cue for the value at which retrieval ends."""

from pathlib import Path

import h5py
import model
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, export, read, refusal, run, write

STEPS = 6
PLAIN = {"N": 96, "P": 12, "sigma": 3, "targets": 4, "trials": 3, "dynamics": {"cycles": 3}}
SEARCH = PLAIN | {"search": {"key": "sigma", "steps": STEPS}}
OCCLUDED = PLAIN | {"sigma": 0.2, "cue": {"occlude": 1}}
OCCLUDED |= {"search": {"key": "cue.occlude", "steps": STEPS}}
SURROGATE = {"patterns": {"source": "surrogate"}, "trials": 8}
EXACT = {"cycles": 3, "tolerance": 1e-6, "precision": "double"}


def column(name, path="out.h5"):
    with h5py.File(path) as file:
        return file[name][:]


def targets_of(task):
    return np.repeat(task.alpha[:4], len(task.rho) // len(task.alpha[:4]), axis=0)


def assert_bisects_like_numpy(task, top, cue_at):
    """`cue_at` takes a column with a value for each trial."""
    low, high = np.zeros(len(task.rho)), np.full(len(task.rho), float(top))
    for _ in range(STEPS):
        middle = (low + high) / 2
        cues = cue_at(middle[:, None])
        final = model.integrate(model.by_product(task.J), cues, EXACT["cycles"], 120)
        rho = model.overlap(final, targets_of(task))
        low, high = np.where(rho >= 0.99, [middle, high], [low, middle])
    assert low.min() > 0 and high.max() < top and len(set(low)) > 2
    critical = (low + high) / 2
    np.testing.assert_allclose(column("trials/critical"), critical, rtol=1e-14)
    np.testing.assert_allclose(task["critical"], critical.mean())
    np.testing.assert_allclose(task["critical_sem"], critical.std(ddof=1) / len(critical) ** 0.5)
    assert model.gap(task.initial, cues) < 1e-9
    np.testing.assert_allclose(task.rho, rho, atol=1e-4)


@pytest.mark.parametrize(
    ("keys", "ranks"),
    [
        ({}, 1),
        ({"compute": {"kernel": "blas"}}, 1),
        ({"N": 200, "compute": {"builder": "distributed", "layout": "split"}}, 2),
        (SURROGATE, 1),
    ],
    ids=["exact", "blas", "split", "surrogate"],
)
def test_sigma_is_bisected_on_the_draws_of_the_plain_task(keys, ranks):
    keys = keys | {"dynamics": EXACT, "save": ARRAYS}
    (plain,) = run(PLAIN | keys | {"dynamics": EXACT | {"cycles": 0}})
    targets = targets_of(plain)
    noise = (plain.initial - targets) / 3
    (task,) = run(SEARCH | keys, ranks)
    assert_bisects_like_numpy(task, 3, lambda sigma: targets + sigma * noise)


def test_occlusion_is_bisected_on_the_draws_of_the_plain_tasks():
    keys = {"dynamics": EXACT, "save": ARRAYS}
    clear, hidden = run(PLAIN | keys | {"sigma": 0.2, "cue": {"occlude": [0, 1]}})
    (task,) = run(OCCLUDED | keys)

    def cue_at(share):
        is_hidden = np.arange(96) >= 96 - np.floor(share * 96 + 0.5)
        return np.where(is_hidden, hidden.initial, clear.initial)

    assert_bisects_like_numpy(task, 1, cue_at)


@pytest.mark.parametrize("keys", [{}, SURROGATE, {"P": 40, "threshold": 0.9, "sigma": 2}])
def test_runs_that_end_early_have_the_verdicts_of_whole_ones(keys):
    """A force too weak to act hides the lowest energy, so that every run goes to its end."""
    dynamics = {"cycles": 40, "injection": [0, 1e-30]}
    early, whole = run(SEARCH | {"trials": 10, "dynamics": dynamics} | keys)
    np.testing.assert_array_equal(early.critical, whole.critical)
    assert early["evaluations"] < 0.8 * whole["evaluations"]


def test_outcomes_are_the_last_run_s_and_evaluations_count_all_runs():
    keys = {"save": ["states", "overlaps", "trajectories"], "samples": 4}
    shares = {"cue": {"occlude": [k / 8 for k in range(1, 8)]}, "search": {"key": "none"}}
    grid = run(OCCLUDED | keys | shares, out="grid.h5")
    costs = column("trials/evaluations", "grid.h5").reshape(7, -1)
    (task,) = run(OCCLUDED | keys | {"search": {"key": "cue.occlude", "steps": 3}})
    for trial, evaluations in enumerate(column("trials/evaluations")):
        visited = [3]
        for stride in (2, 1):
            retrieved = grid[visited[-1]].rho[trial] >= 0.99
            visited.append(visited[-1] + (stride if retrieved else -stride))
        assert costs[visited[-1], trial] < evaluations <= costs[visited, trial].sum()
        for name in ("rho", "rho_half", "energy", "initial", "final", "trajectories"):
            last = getattr(grid[visited[-1]], name)[trial]
            np.testing.assert_array_equal(getattr(task, name)[trial], last, name)


def test_without_forces_the_cue_itself_decides():
    (task,) = run(SEARCH | {"P": 96, "sigma": 1, "search": {"key": "sigma", "steps": 16}})
    assert task["evaluations"] == 0
    np.testing.assert_allclose(task.rho, 0.99, atol=1e-5)
    assert abs(task["critical"] - np.sqrt(-2 * np.log(0.99))) < 0.01


def assert_same_files(path, other):
    assert_identical(read(path), read(other))
    for name in ("trials/critical", "tasks/critical", "tasks/critical_sem"):
        np.testing.assert_array_equal(column(name, path), column(name, other), name)


MIXED = PLAIN | {"P": [8, 12], "search": {"key": ["none", "sigma"], "steps": STEPS}}


@pytest.mark.parametrize("keys", [{}, {"compute": {"kernel": "blas"}}, SURROGATE])
def test_ranks_change_no_bit(keys):
    study = MIXED | {"trials": 30} | keys
    run(study)
    run(study, 3, "three.h5")
    assert_same_files("out.h5", "three.h5")


def test_a_plain_file_grows_into_a_search_and_then_by_trials():
    (plain,) = run(PLAIN)
    assert "critical" not in plain.row
    with h5py.File("out.h5") as file:
        assert "critical" not in file["trials"]
    assert "holds 12 of" in call("run", write(MIXED), "-o", "out.h5").stderr
    assert "holds 48 of" in call("run", write(MIXED | {"trials": 5}), "-o", "out.h5").stderr
    run(MIXED | {"trials": 5}, out="fresh.h5")
    assert_same_files("out.h5", "fresh.h5")
    rows = export("out.h5")
    assert list(rows[0])[-3:] == ["critical", "critical_sem", "field"]
    assert [row["critical"] == "NaN" for row in rows] == [True, False, True, False]


def test_unfinished_trials_are_resumed():
    run(SEARCH, out="whole.h5")
    run(SEARCH)
    with h5py.File("out.h5", "r+") as file:
        file["trials/rho"][3:8] = np.nan
        file["trials/critical"][3:8] = -1
    assert "holds 7 of" in call("run", "study.yaml", "-o", "out.h5").stderr
    assert_same_files("out.h5", "whole.h5")


def run_shard(study, shard, **options):
    path = f"{shard}.h5"
    return call("run", write(study), "-o", path, "--shard", f"{shard}/2", **options)


def test_shards_merge_into_the_whole():
    run(MIXED)
    for shard in range(2):
        run_shard(MIXED, shard)
    call("merge", "0.h5", "1.h5", "-o", "merged.h5")
    assert_same_files("out.h5", "merged.h5")


def test_the_threshold_of_a_search_cannot_change():
    changed = MIXED | {"threshold": 0.9}
    run(MIXED)
    before = Path("out.h5").read_bytes()
    assert "its threshold is 0.99" in call("run", write(changed), "-o", "out.h5", expect=2).stderr
    assert Path("out.h5").read_bytes() == before
    run_shard(MIXED, 0)
    assert "threshold" in run_shard(changed, 0, expect=2).stderr
    run_shard(changed, 1)
    assert "threshold" in call("merge", "0.h5", "1.h5", "-o", "merged.h5", expect=2).stderr


def test_cases_may_search_at_several_thresholds():
    loose, strict = run(SEARCH | {"cases": [{"threshold": 0.8}, {"threshold": 0.99}]})
    assert loose["critical"] > strict["critical"]


@pytest.mark.parametrize(
    ("study", "reason"),
    [
        (SEARCH | {"sigma": [0, 1]}, "between 0 and sigma, which is 0"),
        (PLAIN | {"search": {"key": "cue.occlude"}}, "between 0 and cue.occlude, which is 0"),
        (OCCLUDED | {"cue": {"occlude": 0.001}}, "none of the 96 oscillators"),
        (SEARCH | {"cue": {"occlude": 1}}, "every oscillator starts at random"),
        (SEARCH | {"threshold": 0}, "every run counts as retrieved"),
        (SEARCH | {"threshold": 1}, "rounding decides"),
        (PLAIN | {"search": {"key": "trials"}}, "cue.occlude"),
    ],
)
def test_a_search_with_nothing_to_find_is_refused(study, reason):
    assert reason in refusal(study)


def messages(study):
    return call("run", write(study), "-o", "out.h5", "--overwrite").stderr


def test_one_warning_counts_the_trials_at_the_ends_of_the_bracket():
    cases = [{}, {"sigma": [0.1, 0.2]}, {"P": 96, "search": {"steps": 2}}]
    said = messages(SEARCH | {"cases": cases})
    identity, warning = (line for line in said.splitlines() if "warning" in line)
    assert "P = 96" in identity and "holds nothing" in identity
    assert "36 of 48 trials" in warning
    assert "24 at the top" in warning and "12 at the bottom" in warning


def test_the_closing_table_shows_critical_values_and_no_transients():
    said = messages(SEARCH | {"N": 400, "P": 100, "trials": 20})
    (task,) = read("out.h5")
    assert "mean critical sigma" in said and f"{task['critical']:.4g}" in said
    assert task["transient"] == 1
    assert "still changing" not in said and "warning" not in said


def test_steps_without_a_key_get_a_warning():
    assert "search.steps has no effect" in messages(PLAIN | {"search": {"steps": 4}})
