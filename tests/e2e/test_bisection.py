"""A search along a key of the network or its dynamics: each seed bisects, in ordinary tasks."""

import io
import shutil
from pathlib import Path

import kuramem
import numpy as np
import own
import pandas as pd
import plain
import pytest
from harness import assert_identical, call, plan, printed_tables, read, refusal, run, status, write
from kuramem.plot import cli, r_curves
from studies import stop_midway

BASE = {"rule": "hebbian", "N": 200, "patterns.mapping": "full-circle", "sigma": 0.1}
BASE |= {"threshold": 0.8, "targets": 4, "trials": 1, "dynamics.cycles": 2}
LOAD = BASE | {"C": 0.16, "search.key": "C"}
SAMPLED = LOAD | {"N": [100, 200], "sampling": {"error": 0.005, "min_seeds": 6}}
SMALL = {"N": 64, "P": 6, "sigma": 0.3, "threshold": 0.9, "targets": 3, "trials": 1}
SMALL |= {"seed": [1, 2], "search.steps": 4}
RANDOM_GRAPH = {"graph.kind": "random", "rule": "diederich-opper-2", "learning.method": "limit"}


def by_seed(tasks):
    found = {}
    for task in tasks:
        found.setdefault((task["point"], task["seed"]), []).append(task)
    return found


@pytest.mark.parametrize(
    ("key", "start", "end", "keys"),
    [
        ("P", 1, 40, {"targets": "all"}),
        ("N", 64, 7, {}),
        ("dynamics.temperature", 0, 0.3, {}),
        ("dynamics.phase_lag", -0.1, -2, {}),
        ("learning.mismatch", 0, 4, {"compute.builder": "distributed"}),
        ("learning.weight_bits", 10, 2, {}),
        ("graph.degree", 60, 4, RANDOM_GRAPH),
        ("parameters.gamma", 1, -2, {"rule": "own.py:power"}),
    ],
)
def test_each_seed_bisects_and_each_step_is_the_plain_task(key, start, end, keys):
    shutil.copy(own.__file__, "own.py")
    study = SMALL | keys | {key: end}
    tasks = run(study | {"search.key": key, "search.from": start * (key != "P")}, ranks=2)
    edges = [plain.check_bisection(steps, key, start, end) for steps in by_seed(tasks).values()]
    assert all(3 <= len(steps) <= 4 for steps in by_seed(tasks).values())
    last = tasks[-1]
    alone = study | {key: last[key].item(), "seed": int(last["seed"])}
    assert_identical([last], run(alone, ranks=2, out="alone.h5"), but=["critical"])
    (point,) = kuramem.points("out.h5").to_dict("records")
    assert point[key] == end and point["critical"] == pytest.approx(np.mean(edges))
    assert_same_points("out.h5")


def assert_same_points(path):
    exported = pd.read_csv(io.StringIO(call("export", "--points", path).stdout))
    found = kuramem.points(path).astype({"capped": int})
    pd.testing.assert_frame_equal(exported, found[list(exported)], check_dtype=False)


def test_a_load_moves_by_whole_patterns_and_stops_at_neighbours():
    for steps in by_seed(run(LOAD | {"seed": [1, 2, 3]})).values():
        assert all(task["C"] == task["P"] / 200 for task in steps) and len(steps) == 5
        assert plain.check_bisection(steps, "C", 0, 0.16) * 200 % 1 == pytest.approx(0.5)


def test_a_tie_goes_one_way_for_odd_seeds_and_the_other_for_even_ones():
    tasks = run(LOAD | {"targets": 2, "seed": {"from": 1, "to": 24}})
    rose = {
        (task["seed"] % 2, after["C"] > task["C"])
        for steps in by_seed(tasks).values()
        for task, after in zip(steps, steps[1:], strict=False)
        if task["retrieved"] == 0.5
    }
    assert rose == {(1, True), (0, False)}


def test_the_edge_is_that_of_a_grid():
    seeds = {"seed": {"from": 1, "to": 30}}
    run(BASE | seeds | {"P": {"from": 4, "to": 20}}, out="grid.h5")
    said = call("run", write(LOAD | seeds), "-o", "out.h5").stderr
    grid, found = kuramem.edges("grid.h5", "C").iloc[0], kuramem.edges("out.h5").iloc[0]
    assert found["key"] == "C" and found["seeds"] == 30 and found["status"] == "found"
    assert abs(found["critical"] - grid["critical"]) < found["error"] * 2
    ((row,),) = printed_tables(said)
    assert row["mean critical C"] == f"{found['critical']:.4g}" and row["seeds"] == "30"
    assert row["error"] == f"{found['error']:.2g}" and row["searched"] == "0 to 0.16"


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampled")
    call("run", write(SAMPLED, folder / "study.yaml"), "-o", folder / "whole.h5")
    return read(folder / "whole.h5")


def assert_same_search(tasks, others):
    assert_identical(tasks, others)
    for name in ("point", "seed", "step", "C", "critical"):
        np.testing.assert_array_equal(*([task[name] for task in one] for one in (tasks, others)))


def test_a_sampled_edge_has_its_error_and_later_seeds_take_fewer_steps():
    tasks = run(LOAD | {"N": 400, "C": 0.32, "sampling.error": 0.002})
    (found,) = kuramem.edges("out.h5").to_dict("records")
    assert found["error"] <= 0.002 and found["seeds"] > 8
    assert found["error"] == pytest.approx(kuramem.points("out.h5")["error"][0])
    assert_same_points("out.h5")
    lengths = [len(steps) for steps in by_seed(tasks).values()]
    assert lengths[:4] == [7] * 4 and np.mean(lengths[4:]) < 5.5
    for steps in by_seed(
        tasks
    ).values():  # Each edge lies between a step that held and one that failed.
        edge = steps[-1]["critical"] * 400
        below, above = (next(t for t in steps if t["P"] == round(edge + d)) for d in (-0.5, 0.5))
        assert below["retrieved"] >= 0.5 >= above["retrieved"]


def test_ranks_and_kills_change_nothing(sampled):
    assert_same_search(run(SAMPLED, ranks=3), sampled)
    for share in (0, 0.3, 0.6):
        stop_midway("run", "study.yaml", beyond=share * 4 * len(sampled))
        assert status("job.h5")["state"] != "finished"
        assert len(kuramem.edges("job.h5")) == 2
    call("run", "study.yaml", "-o", "job.h5", ranks=2)
    assert_same_search(read("job.h5"), sampled)


@pytest.mark.parametrize("count", [2, 3])
def test_shards_merge_to_the_whole(count, sampled):
    for shard in range(count):
        call("run", write(SAMPLED), "-o", f"{shard}.h5", "--shard", f"{shard}/{count}")
    call("merge", "-o", "all.h5", *(f"{shard}.h5" for shard in range(count)))
    assert status("all.h5")["state"] == "finished"
    assert_same_search(read("all.h5"), sampled)


@pytest.mark.parametrize("earlier", [{"N": 200}, {"sampling": {"error": 0.02, "min_seeds": 2}}])
def test_a_study_grows_into_the_same_search(earlier, sampled):
    call("run", write(SAMPLED | earlier), "-o", "out.h5")
    assert "resuming" in call("run", write(SAMPLED), "-o", "out.h5").stderr
    assert_same_search(read("out.h5"), sampled)


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"trials": 2}, "its trials is 1"),
        ({"targets": 5}, "its targets is 4"),
        ({"threshold": 0.7}, "its threshold is 0.8"),
        ({"C": 0.2}, "its P is 32"),
        ({"search.from": 0.01}, "its search.from is 0"),
    ],
)
def test_what_would_change_the_steps_cannot_change(keys, name):
    run(LOAD)
    assert name in call("run", write(LOAD | keys), "-o", "out.h5", expect=2).stderr


@pytest.mark.parametrize(
    ("keys", "printed", "status"),
    [
        ({"C": 0.02}, "above 0.015", "top"),
        ({"search.from": 0.12}, "below 0.125", "bottom"),
        ({"C": 0.02, "search.key": "N", "search.from": 400}, "below 201", "bottom"),
    ],
)
def test_an_edge_outside_the_bracket_is_a_bound(keys, printed, status):
    said = call("run", write(LOAD | {"seed": [1, 2, 3]} | keys), "-o", "out.h5").stderr
    assert printed in said and "only a bound" in said
    (found,) = kuramem.edges("out.h5").to_dict("records")
    assert np.isnan(found["critical"]) and status in found["status"] and found["censored"] > 0.5


def test_steps_that_pass_in_a_network_that_holds_nothing_give_no_edge():
    ring = {"graph": {"kind": "lattice", "radius": 2, "periodic": True}, "N": 100}
    study = SMALL | ring | {"P": 20, "sigma": [0.1, 0.2], "search.key": "P"}
    assert "not found (the cue passes" in call("run", write(study), "-o", "out.h5").stderr
    assert set(kuramem.edges("out.h5")["status"]) == {"the cue passes almost unaided"}
    assert "unaided" in kuramem.compare("out.h5", "sigma")["caveat"][0]


def test_a_step_without_a_field_fails_and_the_search_goes_on():
    tasks = run(SMALL | {"P": 140, "sigma": 0.8, "learning.field": 1, "search.key": "P"})
    assert tasks[0]["P"] > 64 and abs(tasks[0]["field"]) < 1e-6 and tasks[0]["retrieved"] == 0
    assert tasks[-1]["field"] == pytest.approx(1)
    assert list(kuramem.edges("out.h5")["status"]) == ["found"]


def test_rules_that_were_rescaled_alike_need_no_caveat():
    rules = {"rule": ["hebbian", "pseudoinverse"], "learning": {"field": 1, "weight_bits": 2}}
    heat = {"search.key": "dynamics.temperature", "dynamics.temperature": 0.6, "threshold": 0.8}
    run(SMALL | rules | heat | {"P": 4, "patterns.mapping": "full-circle"})
    fields = kuramem.points("out.h5")["field"]
    assert fields.max() > 1.1 * fields.min()
    assert "field" not in kuramem.compare("out.h5")["caveat"][0]


def test_cases_mix_plain_tasks_and_both_kinds_of_search():
    cases = [{}, {"search.key": "sigma", "sigma": 2.5}, {"search.key": "P", "P": 40, "sigma": 1}]
    cases += [{"search.key": "dynamics.temperature", "dynamics.temperature": 0.3}]
    said = call("run", write(SMALL | {"cases": cases, "save": "states"}), "-o", "out.h5").stderr
    headings = ["R", *(f"mean critical {key}" for key in ("sigma", "P", "dynamics.temperature"))]
    for heading, (row,) in zip(headings, printed_tables(said), strict=True):
        assert heading in row
    assert list(kuramem.points("out.h5")["seeds"]) == [2] * 4
    assert_same_points("out.h5")
    for key in ("sigma", "P", "dynamics.temperature"):
        assert list(kuramem.edges("out.h5", key)["status"]) == ["found"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"search.key": "temperature"}, "did you mean dynamics.temperature?"),
        ({"search.key": "seed"}, "another number of the network"),
        ({"search.key": "dynamics.temperature"}, "Set dynamics.temperature past the edge"),
        ({"search.key": "learning.weight_bits"}, "must give it a number"),
        ({"search.key": "learning.margin"}, "has no effect"),
        ({"search.key": "graph.degree"}, "has no effect"),
        ({"search.key": "parameters.gamma"}, "must give it a number"),
        ({"search.key": "P", "P": 2, "search.from": 1}, "no value lies between"),
        ({"search.key": "P", "search.from": 1.5}, "a whole number"),
        ({"search.key": "N", "patterns.size": "8x8"}, "N is fixed"),
        ({"search.key": "learning.dilution", "search.from": -1}, "takes a number from 0"),
        ({"search.key": "sigma", "search.from": -1}, "negative"),
        ({"search.key": "P", "threshold": 0}, "every run counts"),
        (
            {"search.key": "graph.degree", "graph.degree": 4, "search.from": 100} | RANDOM_GRAPH,
            "at most 63. The search along graph.degree reaches that",
        ),
        (
            {"search.key": "dynamics.temperature", "search.from": 1, "dynamics.integrator": "rk4"},
            "cannot go with dynamics.integrator rk4",
        ),
    ],
)
def test_a_search_that_cannot_work_is_refused_with_its_cause(keys, words):
    assert words in refusal(SMALL | keys)


def test_a_plan_counts_every_step_and_has_room_for_the_largest():
    study = LOAD | {"seed": [1, 2, 3]}
    assert plan(study, "--ranks", 1)["tasks"] == len(run(study)) == 15
    large = {"N": 8000, "rule": "pseudoinverse"}
    searched, fixed = (plan(k, "--ranks", 1) for k in (LOAD | large, BASE | large | {"C": 0.16}))
    assert searched["node_bytes"] > 0.98 * fixed["node_bytes"]


def test_the_report_draws_the_edges_and_their_limit():
    run(LOAD | {"N": [100, 200, 400], "rule": ["hebbian", "storkey"], "C": 0.6, "seed": [1, 2, 3]})
    assert list(kuramem.extrapolate(kuramem.edges("out.h5"))["sizes"]) == [3, 3]
    with pytest.warns(RuntimeWarning, match="fields differ"):
        gains = kuramem.compare("out.h5", "rule", "hebbian")
    critical = kuramem.edges("out.h5").pivot(index="N", columns="rule", values="critical")
    np.testing.assert_allclose(gains["difference"], critical["storkey"] - critical["hebbian"])
    cli.main(["out.h5", "-o", "figures"])
    assert Path("figures/critical-C-vs-N.png").exists()
    assert "Each seed searches C from 0 to 0.6" in Path("figures/report.html").read_text()


def test_the_report_states_a_single_edge_with_its_error():
    run(LOAD | {"seed": [1, 2, 3]})
    cli.main(["out.h5", "-o", "figures"])
    (found,), report = kuramem.edges("out.h5").itertuples(), Path("figures/report.html").read_text()
    assert f"half are retrieved, is {found.critical:.3g} ± {found.error:.1g}" in report
    assert f"<td>{found.critical:.5g}</td><td>{found.error:.2g}</td>" in report


def test_no_curve_has_a_last_step_at_the_far_end_of_its_bracket():
    keys = {key: value for key, value in SMALL.items() if key != "P"} | {"sigma": 0.8}
    run(keys | {"cases": [{"search.key": "C", "C": 0.9}, {"C": [0.125, 0.25, 0.5]}]})
    (ax,) = r_curves("out.h5", "C", y="field").axes
    (curve,) = (line for line in ax.lines if line.get_gid() == "curve")
    np.testing.assert_allclose(curve.get_ydata(), [0.875, 0.75, 0.5], atol=1e-5)
