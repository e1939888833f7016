"""Seeds are taken until each point has a stated error."""

import io
import json
from collections import Counter

import h5py
import kuramem
import numpy as np
import pandas as pd
import pytest
from harness import assert_identical, call, read, refusal, run, status, write
from studies import stop_midway

PLAIN = {"N": 48, "C": [0.125, 0.3], "sigma": [0.3, 1.1, 1.6], "targets": 4, "trials": 1, "seed": 5}
STUDY = PLAIN | {"sampling": {"error": 0.015}}
STOPS = [8, 10, 13, 17, 22, 28, 35, 44, 55, 69, 87, 109, 137, 172, 215, 269, 337, 422]


def seeds_of(tasks):
    return Counter((task["C"], task["sigma"]) for task in tasks)


def student(seeds):
    return np.sqrt((seeds - 1) / (seeds - 3))


def exported(path):
    return pd.read_csv(io.StringIO(call("export", path, "--points").stdout))


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampled")
    call("run", write(STUDY, folder / "study.yaml"), "-o", folder / "out.h5")
    return read(folder / "out.h5")


@pytest.mark.parametrize(
    ("keys", "column"),
    [({}, "R"), ({"sigma": 3, "search": {"key": "sigma", "steps": 5}}, "critical")],
)
def test_a_point_stops_at_the_first_count_that_has_its_error_and_its_tasks_are_plain(keys, column):
    tasks = run(STUDY | keys | {"save": ["patterns", "states"]})
    counts = seeds_of(tasks)
    seeds = {"from": 5, "to": 4 + max(counts.values())}
    whole = run(PLAIN | keys | {"seed": seeds, "save": ["patterns", "states"]})
    for point, count in counts.items():
        own, plain = ([t for t in some if (t["C"], t["sigma"]) == point] for some in (tasks, whole))
        assert_identical(own, plain[:count])
        values = np.array([task[column] for task in plain])
        unseen = 1.5 * (1.5 if column == "critical" else 1) / 4  # A seed has four targets.
        errors = (np.hypot(values[:n].std(ddof=1) * student(n) / n**0.5, unseen / n) for n in STOPS)
        assert count == next(n for n, error in zip(STOPS, errors, strict=True) if error <= 0.015)
    assert len(set(counts.values())) > 1


def test_ranks_and_kills_change_nothing(sampled):
    assert_identical(run(STUDY, ranks=3), sampled)
    for share in (0, 0.4, 0.7):
        stop_midway("run", "study.yaml", beyond=share * 4 * len(sampled))
    call("run", "study.yaml", "-o", "job.h5", ranks=2)
    assert_identical(read("job.h5"), sampled)


@pytest.mark.parametrize("count", [2, 7])
def test_shards_merge_to_the_whole(count, sampled):
    for shard in range(count):
        call("run", write(STUDY), "-o", f"{shard}.h5", "--shard", f"{shard}/{count}")
    said = call("merge", "-o", "all.h5", *(f"{shard}.h5" for shard in range(count))).stderr
    assert "unfinished" not in said and status("all.h5")["state"] == "finished"
    assert_identical(read("all.h5"), sampled)


@pytest.mark.parametrize(
    "earlier",
    [
        STUDY | {"sampling": {"error": 0.04}},
        STUDY | {"sampling": {"error": 0.015, "max_seeds": 20}},
        STUDY | {"sigma": 1.6},
        PLAIN | {"seed": [5, 6, 9]},
    ],
)
def test_a_grown_file_is_the_study_run_at_once(earlier, sampled):
    before = len(run(earlier))
    assert call("progress", write(STUDY), "-o", "out.h5").stdout.startswith("unfinished")
    assert f"holds {4 * before} of the trials" in call("run", "study.yaml", "-o", "out.h5").stderr
    assert_identical(read("out.h5"), sampled)
    assert call("progress", "study.yaml", "-o", "out.h5").stdout.startswith("finished")


def test_a_larger_error_loses_nothing_and_another_first_seed_is_refused(sampled):
    run(STUDY)
    call("run", "study.yaml", "-o", "out.h5", "--set", "sampling.error=0.1")
    assert_identical(read("out.h5"), sampled)
    assert "seed" in call("run", "study.yaml", "-o", "out.h5", "--set", "seed=6", expect=2).stderr


def test_a_file_between_two_rounds_is_not_finished():
    """Its rows are all done, as a stop or a kill can leave them."""
    run(STUDY | {"sampling": {"error": 0.015, "max_seeds": 22}})
    with h5py.File("out.h5", "r+") as file:
        file.attrs["study"] = file.attrs["study"].replace("max_seeds: 22", "max_seeds: 1000")
    found = status("out.h5")
    assert found["state"] == "stopped" and found["tasks"] > found["tasks_done"]


def test_capped_points_are_named_and_marked_in_both_tables():
    study = STUDY | {"sampling": {"error": 0.015, "max_seeds": 30}, "measure": ["time", "ending"]}
    said = call("run", write(study), "-o", "out.h5").stderr
    table = kuramem.points("out.h5")
    assert said.count("reached sampling.max_seeds") == 1 and "C=0.3 sigma=1.6 has" in said
    assert list(table["capped"]) == list(table["error"] > 0.015) and 0 < table["capped"].sum() < 6
    assert set(table["seeds"][table["capped"]]) == {30}
    pd.testing.assert_frame_equal(exported("out.h5"), table, False, check_like=True, atol=1e-12)


def test_a_plain_study_has_points_too():
    keys = {"seed": [1, 2, 3], "search.key": ["none", "sigma"], "search.steps": 2}
    run(PLAIN | keys | {"rule": ["hebbian", "pseudoinverse"], "dynamics.cycles": 1})
    table, tasks = kuramem.points("out.h5"), kuramem.load("out.h5")
    seeds = tasks.groupby(["rule", "C", "search.key", "sigma"], sort=False)["R"]
    np.testing.assert_allclose(table[["R", "R_sem"]], seeds.agg(["mean", "sem"]))
    assert set(table["seeds"]) == {3} and not table["capped"].any()
    pd.testing.assert_frame_equal(exported("out.h5"), table, False, check_like=True, atol=1e-12)


def test_seeds_of_unlike_thresholds_are_not_averaged():
    cases = [{"threshold": 0.3, "seed": [1, 2]}, {"threshold": 0.999, "seed": [3, 4]}]
    run(PLAIN | {"C": 0.3, "sigma": 1.3, "cases": cases})
    table = kuramem.points("out.h5")
    assert list(table["seeds"]) == [2, 2]
    pd.testing.assert_frame_equal(exported("out.h5"), table, False, check_like=True, atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "units"),
    [
        ({"patterns": {"source": "alphabet", "size": "8x6"}}, 6),
        ({}, 2),
        ({"rule": "diederich-opper-2"}, 2),
        ({"rule": "hebbian"}, 1),
        ({"learning.dilution": 0.01}, 1),
        ({"dynamics.second_harmonic": 0.01}, 1),
        ({"graph": {"kind": "random", "degree": 20}}, 1),
        ({"patterns": {"source": "alphabet", "size": "8x6"}, "learning.mismatch": 0.01}, 1),
    ],
    ids=str,
)
def test_equal_values_are_no_proof(keys, units):
    """A seed counts for its trials, for its targets or for one, as these can fail by themselves."""
    still = {"N": 48, "P": 3, "sigma": 0, "targets": 2, "trials": 3, "dynamics.cycles": 0}
    seeds = len(run(still | keys | {"sampling.error": 0.01}))
    assert seeds == next(n for n in STOPS if 1.5 / (n * units) <= 0.01)
    for table in (exported("out.h5"), kuramem.points("out.h5")):
        assert table["error"][0] == pytest.approx(1.5 / (seeds * units))


def test_two_errors_cover_the_truth_where_whole_patterns_fail():
    """R is 0.936. An error that takes trials for independent covers it half of the time."""
    study = {"rule": "hebbian", "N": 100, "P": 4, "patterns.mapping": "full-circle", "sigma": 0.3}
    study |= {"trials": 5, "dynamics.cycles": 3, "sampling.error": 0.03}
    covered = 0
    for repeat in range(20):
        call("run", write(study | {"seed": 1000 * repeat}), "-o", "out.h5", "--overwrite")
        point = kuramem.points("out.h5").iloc[0]
        covered += abs(point["R"] - 0.936) <= 2 * point["error"]
    assert covered >= 18


def test_the_error_of_a_search_is_at_least_its_last_bracket():
    study = {"N": 2048, "C": 0.25, "patterns.source": "surrogate", "sigma": 3, "trials": 4}
    study |= {"search": {"key": "sigma", "steps": 4}, "dynamics.cycles": 5, "sampling.error": 0.05}
    assert len(run(study)) < 100
    for table in (exported("out.h5"), kuramem.points("out.h5")):
        assert table["error"][0] == 3 / 16 and table["capped"][0]


def test_plan_gives_the_least_and_the_most():
    plan = json.loads(call("plan", write(STUDY), "--json").stdout)
    assert (plan["tasks"], plan["most_tasks"], plan["most_trials"]) == (6 * 28, 6000, 24000)
    assert plan["most_core_seconds"] == pytest.approx(plan["core_seconds"] * 1000 / 28, rel=0.01)


def test_a_search_starts_from_its_bottom():
    search = {"key": "sigma", "steps": 4, "from": 1}
    (task,) = run(PLAIN | {"C": 0.125, "sigma": 2.6, "trials": 10, "search": search})
    assert set(np.round((task.critical - 1) / 0.1 % 1, 9)) == {0.5} and task.critical.min() > 1
    with pytest.warns(RuntimeWarning, match="one seed"):
        (edge,) = kuramem.edges("out.h5").to_dict("records")
    assert edge["critical"] == pytest.approx(np.median(task.critical), abs=0.1)
    high = write(PLAIN | {"sigma": 4, "search": search | {"from": 3.5}})
    assert "8 at the bottom" in call("run", high, "-o", "high.h5").stderr


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"seed": [1, 2]}, "seed is one number"),
        ({"sampling": {"error": [0.1, 0.2]}}, "sampling.error"),
        ({"sampling": {"error": 0.1, "max_seeds": 4}}, "under sampling.min_seeds"),
        ({"cases": [{"N": 50}, {"sampling.error": "off"}]}, "all cases"),
        ({"sampling": {"error": 1e-9, "max_seeds": 10**6}}, "over the limit"),
        ({"search": {"key": "sigma", "from": 1}}, "search.from is 1"),
    ],
)
def test_what_cannot_be_sampled_is_refused(keys, words):
    assert words in refusal(STUDY | keys)
