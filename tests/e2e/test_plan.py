"""What `kuramem plan` expects, against what runs take."""

import json
import os
import resource
import subprocess
import sys

import pytest
from harness import call, command, write

ONE = {"sigma": 1, "trials": 1, "dynamics": {"cycles": 0.1}}
STUDIES = {
    "nothing saved": ONE | {"N": 2048, "P": 900, "targets": 4},
    "overlaps": ONE | {"N": 16, "P": 3000, "save": ["overlaps"]},
    "weights": ONE | {"N": 2500, "P": 20, "save": ["weights"]},
    "patterns": ONE | {"rule": "hebbian", "N": 20000, "P": 250, "targets": 1, "save": ["patterns"]},
    "states": ONE | {"N": 60000, "P": 2, "trials": 20, "save": ["states"]},
}


def plan(study, *options):
    return json.loads(call("plan", write(study), "--json", *options).stdout)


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


LARGE = {"N": 16384, "C": 0.25, "sigma": 1, "targets": 16, "trials": 1}
SMALL = ONE | {"N": 64, "P": 4}


def busy_teams(planned):
    return [team for team in planned["teams"] if team["networks"]]


def test_networks_get_teams_side_by_side_and_small_ones_stay_alone():
    study = LARGE | {"seed": [1, 2], "N": [64, 16384]}
    planned = plan(study, "--ranks", 17)
    large, alone = planned["teams"]
    assert (large["count"], large["ranks"], large["networks"]) == (2, 8, 2)
    assert alone == {"ranks": 1, "count": 17, "networks": 2, "split": 0}
    spent = planned["wall_seconds"] * 17
    assert planned["efficiency"] == pytest.approx(planned["core_seconds"] / spent, abs=0.003)


def test_the_text_names_teams_and_efficiency():
    study = SMALL | {"compute": {"builder": "distributed", "layout": "split"}}
    said = call("plan", write(study), "--ranks", 4).stdout
    assert "\nteams            1 of 4 ranks, for 1 network (1 split)\n" in said
    said = call("plan", write(SMALL), "--ranks", 1).stdout
    assert "\nteams            ranks alone, for 1 network\n" in said
    assert "\nefficiency       100%, in a simulation" in said


def test_ranks_without_work_lower_the_efficiency():
    assert 0 < plan(SMALL, "--ranks", 50)["efficiency"] <= 1 / 50


def test_less_memory_makes_teams_larger_and_too_little_is_warned_about():
    study = LARGE | {"seed": {"from": 1, "to": 16}}
    (ample,) = busy_teams(plan(study, "--ranks", 8, "--memory", 64))
    tight = plan(study, "--ranks", 8, "--memory", 6)
    assert ample["ranks"] == 1 < busy_teams(tight)[0]["ranks"]
    assert tight["node_bytes"] <= 6 * 2**30
    said = call("plan", write(study), "--ranks", 8, "--memory", 1).stderr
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

    words = ["plan", write(LARGE | {"seed": {"from": 1, "to": 16}}), "--memory", 64, "--ranks"]
    assert "ulimit -v" in call(*words, 1, preexec_fn=limit).stderr
    assert call(*words, 8, preexec_fn=limit).stderr == ""


def test_a_task_with_too_many_trials_is_not_blamed_on_its_network():
    said = call("plan", write(SMALL | {"trials": 10**12}), "--ranks", 4).stderr
    assert "Lower trials" in said and "compute.builder" not in said
