"""Random combinations of all keys: each is refused by name, or agrees with the plain model.

KURAMEM_COMBINATIONS=FIRST:END takes other seeds, such as 0:2000 for a long run.
KURAMEM_SANITIZED=1 keeps the cases small, and leaves out Memory, which Python could not load.
"""

import os
import re
import warnings

import combinations
import kuramem
import numpy as np
import plain
import pytest
import yaml
from harness import call, read, refusal, write
from scipy import sparse

SANITIZED = bool(os.environ.get("KURAMEM_SANITIZED"))
USUAL = "0:28" if SANITIZED else "0:83"
SEEDS = range(*map(int, os.environ.get("KURAMEM_COMBINATIONS", USUAL).split(":")))

# The first seeds are sure to make these meet, whatever else they draw.
NOISY = {"dynamics.temperature": 0.005, "dynamics.integrator": "adaptive", "search.key": "none"}
FIXED_STEPS = {"dynamics.integrator": "rk4", "dynamics.cycles": 10, "dynamics.precision": "single"}
SURROGATE = {"patterns.source": "surrogate"}
MODEL, CUE = {"dynamics.model": combinations.OWN_MODEL}, {"cue.source": combinations.OWN_CUE}
THREE = {"learning.harmonics": 3}
MEETINGS = [
    MODEL | CUE | {"search.key": "cue.occlude", "compute.builder": "distributed"},
    MODEL | {"graph.kind": combinations.OWN_GRAPH, "compute.builder": "distributed"},
    MODEL | {"search.key": "P", "rule": "storkey", "learning.field": 2},
    MODEL | {"rule": combinations.OWN_RULE, "learning.weight_bits": 8},
    CUE | {"compute.layout": "split", "compute.kernel": "blas", "search.key": "sigma"},
    SURROGATE | NOISY,
    SURROGATE | {"search.key": "sigma"},
    {"search.key": "cue.flip", "dynamics.temperature": 0.005, "compute.layout": "split"},
    SURROGATE | {"search.key": "cue.occlude", "cue.hole": "block", "cue.flip": 0.05},
    {"patterns.source": "file", "patterns.choose": "random", "compute.layout": "split"}
    | {"cue.occlude": 0.3, "cue.hole": "block"},
    {"rule": combinations.OWN_RULE, "patterns.source": combinations.OWN_SOURCE}
    | {"compute.layout": "split", "search.key": "cue.occlude", "cue.hole": "block"},
    {"rule": combinations.OWN_RULE, "learning.weight_bits": 8, "learning.dilution": 0.1} | NOISY,
    {"dynamics.precision": "int16", "rule": "pseudoinverse", "search.key": "sigma"}
    | {"compute.layout": "split"},
    {"dynamics.precision": "int16", "rule": "storkey", "dynamics.cycles": 2} | NOISY,
    SURROGATE | {"search.key": "P"},
    {"search.key": "P", "learning.field": 0.5, "rule": "hebbian", "compute.layout": "split"},
    {"search.key": "learning.weight_bits", "learning.weight_range": 1.5, "graph.kind": "lattice"},
    {"search.key": "dynamics.temperature", "rule": combinations.OWN_RULE, "learning.field": 2},
    THREE | {"rule": "pseudoinverse", "compute.layout": "split", "dynamics.phase_lag": 0.4},
    THREE | {"rule": combinations.OWN_RULE, "compute.builder": "distributed", "learning.field": 2},
    THREE | {"graph.kind": "lattice", "learning.weight_bits": 8, "learning.dilution": 0.1} | NOISY,
    THREE | {"dynamics.precision": "int16", "patterns.levels": 2, "search.key": "sigma"},
    {"search.key": "learning.harmonics", "graph.kind": combinations.OWN_GRAPH},
    {"learning.order": 2, "rule": "hebbian", "learning.field": 0.5},
    {"graph.kind": "lattice", "rule": "diederich-opper-2", "compute.builder": "distributed"},
    {"graph.kind": "file", "rule": "pseudoinverse", "learning.mismatch": 0.05} | NOISY,
    *(
        {"graph.kind": "random", "rule": rule, "compute.builder": "distributed"}
        for rule in combinations.RULES
    ),
    {"rule": "given", "learning.weights": "rotating", "compute.builder": "local"} | FIXED_STEPS,
    *(
        {"rule": "given", "learning.weights": kind} | noise
        for noise in (NOISY, {})
        for kind in combinations.WEIGHTS
    ),
]


@pytest.fixture(scope="module")
def defaults():
    """Of every key, with None where there is no plain value."""
    rows = re.findall(r"^\| `(\S+)` \|.*?\| (?:`(\S+)` )?", call("keys", "--markdown").stdout, re.M)
    return {key: yaml.safe_load(text) for key, text in rows} | dict.fromkeys(
        ["learning.weight_bits", "learning.field", "learning.weight_range"], 0
    )


def first_draw(rng, with_conflicts, fixed=None):
    while True:
        study = combinations.draw(rng, SANITIZED, fixed)
        if bool(combinations.conflicts(study)) == with_conflicts:
            return study


def from_memory(task, study):
    """The final states that a Memory of the task's settings finds from its cues."""
    is_setting = re.compile(r"rule|seed|compute.kernel|learning.(?!weights$)|dynamics|graph").match
    settings = {key: task[key] for key in study if is_setting(key) or key == "parameters.form"}
    if study.get("graph.kind") == "lattice":
        settings["patterns.size"] = study["patterns.size"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if task["rule"] == "given":
            load = sparse.load_npz if task["learning.weights"].endswith(".npz") else np.load
            memory = kuramem.Memory.from_weights(load(task["learning.weights"]), settings)
        else:
            memory = kuramem.Memory(task.alpha, settings)
        return memory.retrieve(task.initial)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_combination_follows_the_model(seed, defaults):
    rng = np.random.default_rng(seed)
    study = first_draw(rng, False, MEETINGS[seed] if seed < len(MEETINGS) else None)
    print(study)
    teamed = study.get("compute.builder") == "distributed" or "compute.layout" in study
    ranks = int(rng.integers(2, 4)) if teamed else 1
    messages = call("run", write(study), "-o", "out.h5", ranks=ranks).stderr
    tasks = read("out.h5")
    if (key := study.get("search.key")) in combinations.BISECTIONS:
        for one in {(task["point"], task["seed"]) for task in tasks}:
            steps = [task for task in tasks if (task["point"], task["seed"]) == one]
            plain.check_bisection(steps, key, *combinations.BISECTIONS[key])
    for task in tasks:
        task.row = defaults | study | task.row  # Only swept keys have columns.
        if task.J is not None:
            plain.check_weights(task)
        equation = plain.Equation(task)
        plain.check_outputs(task, equation)
        plain.check_measures(task, equation, messages)
        finals = [task.final]
        # A team's J may round to other bits, and a Memory has no surrogate.
        if not SANITIZED and task["patterns.source"] != "surrogate":
            finals += [from_memory(task, study)] * (not teamed or not task["learning.weight_bits"])
        plain.tally["stable steps", "unstable" not in messages] += 1
        if "unstable" not in messages:
            plain.check_motion(task, equation, finals, rng)


@pytest.mark.parametrize("check", ["motion", "stable steps", "stability", "ending"])
def test_most_cases_above_were_checked(check):
    if not plain.tally:
        pytest.skip("it counts the cases of test_a_combination_follows_the_model")
    checked, left_out = plain.tally[check, True], plain.tally[check, False]
    print(f"{check}: {checked} checked, {left_out} left out")
    assert checked > 0 and checked >= 0.7 * (checked + left_out)


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_a_conflict_is_refused_by_name(seed):
    study = first_draw(np.random.default_rng(seed), True)
    message = refusal(study)
    assert any(a in message and b in message for a, b in combinations.conflicts(study)), message


def test_every_key_is_drawn_or_has_a_reason(defaults):
    known = [*combinations.CHOICES, *combinations.DERIVED, *combinations.LEFT_OUT]
    assert sorted(defaults) == sorted(known)
