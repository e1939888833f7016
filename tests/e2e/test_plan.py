"""What `kuramem plan` expects, against what runs take."""

import os
import resource
import subprocess
import sys

import numpy as np
import pytest
from harness import WITH_SMALL_MEANS, call, command, export, plan, refusal, write

ONE = {"sigma": 1, "trials": 1, "dynamics": {"cycles": 0.1}}
SURROGATE = ONE | {"P": 100, "patterns": {"source": "surrogate"}}
STUDIES = {
    "a prime's transform": SURROGATE | {"N": 500009},
    "twice a prime's in double": SURROGATE
    | {"N": 2 * 262147, "dynamics": {"cycles": 0.1, "precision": "double"}},
    "nothing saved": ONE | {"N": 2048, "P": 900, "targets": 4},
    "overlaps": ONE | {"N": 16, "P": 3000, "save": ["overlaps"]},
    "weights": ONE | {"N": 2500, "P": 20, "save": ["weights"]},
    "patterns": ONE | {"rule": "hebbian", "N": 20000, "P": 250, "targets": 1, "save": ["patterns"]},
    "states": ONE | {"N": 60000, "P": 2, "trials": 20, "save": ["states"]},
}


def peak_bytes(study):
    """Started from a bare interpreter, as a child's peak includes its parent's at the fork."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    words = command("run", write(study), "-o", "out.h5", "--quiet")
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script, *words]))


@pytest.mark.parametrize("name", STUDIES)
def test_memory_and_file_size_are_those_of_a_real_run(name):
    expected = plan(STUDIES[name], "--ranks", 1)
    assert 0.55 < peak_bytes(STUDIES[name]) / expected["node_bytes"] < 1.1
    assert 0.7 < os.path.getsize("out.h5") / expected["file_bytes"] <= 1


def test_a_transform_that_does_not_fit_is_refused_beforehand():
    limit = {"SLURM_MEM_PER_NODE": "300"}
    assert "SLURM allocation" in refusal(SURROGATE | {"N": 1000003}, env=limit)
    assert plan(SURROGATE | {"N": 10**6})["node_bytes"] < 300 * 2**20


def test_a_higher_order_that_is_promoted_to_double_is_counted_as_double():
    study = ONE | {"learning": {"order": 2}, "targets": 1}
    double = {"dynamics": {"cycles": 0.1, "precision": "double"}}
    random = np.random.default_rng(1)
    np.save("alike.npy", random.uniform(0, 6, 20000) + 0.02 * random.normal(size=(200, 20000)))
    alike = study | {"patterns": {"source": "file", "path": "alike.npy", "unit": "radians"}}
    assert 0.55 < peak_bytes(alike) / plan(alike)["node_bytes"] <= 1
    for keys, is_promoted in (({"N": 20, "P": 180}, True), ({"N": 200, "P": 180}, False)):
        single = plan(study | keys, "--ranks", 1)["node_bytes"]
        assert (single == plan(study | keys | double, "--ranks", 1)["node_bytes"]) == is_promoted


def test_a_surrogate_of_few_patterns_keeps_enough_of_them_when_scaled_down():
    planned = plan(SURROGATE | {"N": 10**6, "P": [3, 100], "dynamics": {"cycles": 10}})
    assert 0 < planned["core_seconds"] < float("inf")


LARGE = {"N": 16384, "C": 0.25, "sigma": 1, "targets": 16, "trials": 1}
FOUR_LARGE = LARGE | {"seed": [1, 2, 3, 4]}  # No more, as `plan` times a sample of each.
SMALL = ONE | {"N": 64, "P": 4}


def busy_teams(planned):
    return [team for team in planned["teams"] if team["networks"]]


def test_networks_get_teams_side_by_side_and_small_ones_stay_alone():
    study = LARGE | {"seed": [1, 2], "N": [64, 16384]}
    planned = plan(study, "--ranks", 17)
    large, alone = planned["teams"]
    assert (large["count"], large["ranks"], large["networks"]) == (2, 8, 2)
    assert alone == {"ranks": 1, "count": 17, "networks": 2, "split": 0}
    # One team after the other would leave 9 ranks idle. Side by side, they leave only the 17th.
    assert 8 / 17 < planned["efficiency"] < 16 / 17


def test_the_text_names_teams_and_efficiency():
    study = SMALL | {"compute": {"builder": "distributed", "layout": "split"}}
    said = call("plan", write(study), "--ranks", 4).stdout
    assert "\nteams            1 of 4 ranks, for 1 network (1 split)\n" in said
    said = call("plan", write(SMALL), "--ranks", 1).stdout
    assert "\nteams            ranks alone, for 1 network\n" in said
    assert "\nefficiency       100%, in a simulation" in said


def test_one_rank_neither_plans_nor_records_a_split():
    study = SMALL | {"compute": {"builder": "distributed", "layout": "split"}}
    assert [team["split"] for team in plan(study, "--ranks", 1)["teams"]] == [0]
    call("run", "study.yaml", "-o", "out.h5")
    assert [row["layout"] for row in export("out.h5")] == ["copied"]


def test_ranks_without_work_lower_the_efficiency():
    assert 0 < plan(SMALL, "--ranks", 50)["efficiency"] <= 1 / 50


def test_less_memory_makes_teams_larger_and_too_little_is_warned_about():
    (ample,) = busy_teams(plan(FOUR_LARGE, "--ranks", 4, "--memory", 64))
    tight = plan(FOUR_LARGE, "--ranks", 4, "--memory", 4)
    assert ample["ranks"] == 1 < busy_teams(tight)[0]["ranks"]
    assert tight["node_bytes"] <= 4 * 2**30
    said = call("plan", write(FOUR_LARGE), "--ranks", 4, "--memory", 1).stderr
    assert "of memory on a node" in said and "--memory" in said


def test_the_default_is_one_rank_for_a_short_study_and_efficient_for_a_long_one():
    assert plan(SMALL)["ranks"] == 1
    # However long they take, 48 trials fill the lanes of a few ranks only.
    euler = {"integrator": "euler", "cycles": 10**6, "steps_per_cycle": 10**6}
    few = plan(SMALL | {"trials": 12, "dynamics": euler})
    assert few["ranks"] < 8 and few["efficiency"] >= 0.8
    many = plan(SMALL | {"trials": 10**5, "dynamics": euler})
    assert many["ranks"] == 1024 and many["efficiency"] >= 0.8


def test_the_default_has_enough_nodes_for_the_network_to_fit():
    planned = plan(LARGE | {"N": 65536}, "--memory", 16)
    assert planned["nodes"] > 1 and planned["node_bytes"] <= 16 * 2**30


def test_an_empty_shard_has_no_work():
    planned = plan(SMALL, "--shard", "1/2", "--ranks", 7)
    assert (planned["tasks"], planned["core_seconds"], busy_teams(planned)) == (0, 0, [])


def test_no_warning_comes_where_a_run_would_form_larger_teams():
    """One rank would need 2 GiB to build a network, and a team of them needs less."""

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (3 * 2**29, 3 * 2**29))

    words = ["plan", write(FOUR_LARGE), "--memory", 64, "--ranks"]
    assert "ulimit -v" in call(*words, 1, preexec_fn=limit).stderr
    assert call(*words, 4, preexec_fn=limit).stderr == ""


def test_a_task_with_too_many_trials_is_not_blamed_on_its_network():
    said = call("plan", write(SMALL | {"trials": 10**12}), "--ranks", 4).stderr
    assert "Lower trials" in said and "compute.builder" not in said


@pytest.mark.parametrize(
    "study",
    [
        {"N": 10**6, "graph": {"kind": "random", "degree": 10000}},
        {"N": 12000, "graph": {"kind": "random", "degree": 10000}, "rule": "storkey"},
        {"N": 10**6, "graph": {"kind": "lattice", "radius": 100, "rewire": 0.5}},
        {"N": 2 * 10**8, "graph": {"kind": "file", "path": "links.txt"}},
        {"N": 2 * 10**8, "rule": "given", "learning": {"weights": "links.txt"}},
        {"N": 16, "P": 10**8},
    ],
)
def test_a_huge_network_is_planned_with_a_login_node_s_means(study):
    write("0 1 1\n1 2 1\n2 3 1\n5 6 1\n7 199999999 1\n", "links.txt")
    write({"P": 8, "targets": 2, "sigma": 1} | study)
    assert "estimated time" in call("plan", "study.yaml", **WITH_SMALL_MEANS).stdout
