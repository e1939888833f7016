"""Where the package repeats what the program does, both give the same on the same inputs."""

import inspect
import io
import json
import re
import subprocess
import warnings
from pathlib import Path

import h5py
import kuramem
import numpy as np
import pandas as pd
import pytest
import yaml
from kuramem import Memory, Results, outcomes, sweep
from kuramem._defaults import DEFAULTS
from kuramem._host.roles import ROLES
from kuramem.plot import labels

STILL = {"sigma": 0, "trials": 1, "targets": 1, "dynamics.cycles": 0}


@pytest.fixture
def attempt(program):
    """Runs a study that may be refused, and returns the finished process."""

    def attempt(study):
        Path("study.yaml").write_text(yaml.safe_dump(study))
        command = [program, "run", "study.yaml", "-o", "out.h5", "--overwrite", "--quiet"]
        return subprocess.run(command, capture_output=True, text=True)

    return attempt


def heard(function, *arguments):
    """Returns what a function returns, and the texts of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*arguments), [str(one.message) for one in caught]


# ---- Points

# The first value of each list is the plain one, and any other may change a point's error.
VARIANTS = {
    "rule": ["pseudoinverse", "diederich-opper-2", "hebbian"],
    "learning.lambda": [0, 1e-3, 2e-3],
    "learning.dilution": [0, 0.1],
    "learning.mismatch": [0, 0.1],
    "learning.weight_bits": ["exact", 8],
    "dynamics.frequency_spread": [0, 0.1],
    "dynamics.second_harmonic": [0, 0.1],
    "dynamics.injection": [0, -0.1],
    "dynamics.phase_lag": [0, 0.1],
    "dynamics.temperature": [0, 0.01],
}
ALPHABET = {"patterns.source": "alphabet", "patterns.size": "6x6"}
SOURCES = [{"N": 36}, ALPHABET, ALPHABET | {"patterns.choose": "random"}]
GRAPHS = [
    {"graph.kind": "lattice"},
    {"graph.kind": "lattice", "graph.rewire": 0.2},
    {"graph.kind": "random", "graph.degree": 12},
]
SEARCHES = [
    {"search.key": "sigma", "sigma": 3, "search.from": 0.5, "search.steps": 2},
    {"search.key": "cue.flip", "cue.flip": 0.5, "search.steps": 6},
]


def test_points_are_those_that_the_program_exports(run, program):
    rng = np.random.default_rng(1)
    changes = [{key: value} for key, values in VARIANTS.items() for value in values[1:]]
    changes += [{}, *GRAPHS, *SEARCHES, {"rule": "diederich-opper-2", "learning.lambda": 0.1}]
    cases = [
        source
        | {"sigma": rng.uniform(0.3, 1.8), "seed": {"from": 1, "to": int(rng.integers(1, 7))}}
        | change
        for source in SOURCES
        for change in changes
    ]
    path = run(P=3, trials=3, cases=cases, **{"dynamics.cycles": 1})
    exported = subprocess.check_output([program, "export", path, "--points"], text=True)
    table, wanted = kuramem.points(path), pd.read_csv(io.StringIO(exported))
    assert len(table) == len(cases) and set(table["seeds"]) == {1, 2, 3, 4, 5, 6}
    assert set(table) == set(wanted)
    numbers = list(table.select_dtypes("number"))
    pd.testing.assert_frame_equal(table[numbers], wanted[numbers], False, rtol=1e-9, atol=1e-12)


PLAIN, EDGE = "R error retrieved seeds trials transient", "critical error seeds trials transient"
BY_LOAD = {"search.key": "P", "P": 12, "search.steps": 2}
SHORT_TABLES = {
    "one point": ({}, PLAIN),
    "counts": ({"N": [20, 24], "P": [2, 3]}, f"N P {PLAIN}"),
    "one count": ({"N": [20, 24], "P": 3}, f"N {PLAIN}"),
    "loads": ({"C": [0.125, 0.25], "sigma": [0.5, 1]}, f"C sigma {PLAIN}"),
    "both": ({"N": 24, "C": 0.1, "cases": [{}, {"P": 5, "trials": 3}]}, f"P C {PLAIN}"),
    "threshold": (
        {"N": 24, "P": 3, "cases": [{"cue.flip": 0.1, "threshold": 0.9}, {"samples": 3}]},
        f"threshold cue.flip {PLAIN}",
    ),
    "sampled": ({"seed": 1, "sampling": {"error": 0.01, "max_seeds": 8}}, f"{PLAIN} capped"),
    "cue search": (SEARCHES[0] | {"P": [2, 3]}, f"P {EDGE}"),
    "bisection": (BY_LOAD | {"N": [20, 24]}, f"N {EDGE}"),
    "mixed": (
        {"N": 24, "P": 3, "cases": [{}, BY_LOAD, {"search.key": "sigma"}]},
        "P search.key search.steps R critical error retrieved seeds trials transient",
    ),
    "own": (
        {"rule": ["hebbian", "mine.py:f"], "parameters.gain": 2, "measure": ["mine.py:g", "time"]},
        f"rule parameters.gain {PLAIN}",
    ),
    "shard": ({"P": [2, 3], "options": ["--shard=0/2"]}, f"rule N P sigma {PLAIN}"),
}


@pytest.mark.parametrize(("study", "columns"), SHORT_TABLES.values(), ids=list(SHORT_TABLES))
def test_short_points_are_those_that_the_program_exports(study, columns, run, program):
    code = "def f(phases, gain): return gain * phases.T @ phases\n"
    Path("mine.py").write_text(code + "def g(states): return states[:, 0]")
    path = run(**{"seed": [1, 2, 3], "dynamics.cycles": 1} | study)
    exported = subprocess.check_output([program, "export", path, "--short"], text=True)
    table, whole = kuramem.points(path, short=True), kuramem.points(path)
    assert list(table) == columns.split()
    numeric = table.astype({"capped": int} if "capped" in table else {})
    pd.testing.assert_frame_equal(numeric, pd.read_csv(io.StringIO(exported)), check_dtype=False)
    assert table["error"].equals(whole["error"])
    assert (table.filter(["R", "critical"]).count(axis="columns") == 1).all()


# ---- Keys


def test_the_package_has_the_program_s_defaults_and_words(program):
    keys = json.loads(subprocess.check_output([program, "schema"]))["definitions"]
    for key, value in DEFAULTS.items():
        stated = keys[key]["default"]
        assert value == (0 if stated == sweep.ZERO_MEANS.get(key) else stated), key
    for method, key in ((Memory.measure, "threshold"), (Memory.trajectory, "samples")):
        assert inspect.signature(method).parameters[key].default == keys[key]["default"]
    for key, word in sweep.ZERO_MEANS.items():
        assert {"enum": [word, 0]} in keys[key]["anyOf"]
    assert set(labels.RULES) == set(keys["rule"]["anyOf"][0]["enum"])
    assert {*sweep.GRAPH_KEYS, "graph.kind"} == {key for key in keys if key.startswith("graph.")}


@pytest.mark.parametrize("role", ROLES.values(), ids=list(ROLES))
def test_the_program_calls_a_function_in_the_role_of_its_key(role, attempt):
    Path("mine.py").write_text(f"def nothing({', '.join(role.offered)}): pass")
    said = attempt(STILL | {"N": 5, "P": 2, role.key: "mine.py:nothing"}).stderr
    assert f"returned None; expected {role.returns.format(n=5, p=2, b=1)}" in said


# ---- Transients


def test_trials_are_changing_where_the_program_finds_a_transient(run):
    rng = np.random.default_rng(2)
    cases = [
        {
            "sigma": rng.uniform(0.05, 1.8),
            "dynamics.cycles": 2 ** rng.uniform(-6, 2),
            "dynamics.temperature": float(rng.choice([0, 0.005, 0.02, 0.1])),
            "threshold": float(rng.choice([0.8, 0.95, 0.99, 1])),
            "trials": int(rng.choice([5, 8, 30])),
            "seed": [1, 2, 3, 4],
        }
        for _ in range(300)
    ]
    with Results(run(N=24, P=5, targets=1, cases=cases)) as results:
        found = [
            outcomes.are_changing(
                results.per_trial(row, "rho_half").ravel(),
                results.rho(row).ravel(),
                stated["threshold"],
                stated["dynamics.temperature"] > 0,
            )
            for row, stated in results.settings.iterrows()
        ]
        assert found == list(results.tasks["transient"]) and 0.2 < np.mean(found) < 0.8


# ---- Endings


def test_all_four_endings_have_the_program_s_codes(run):
    settings = {"dynamics.precision": "double"}
    study = {"N": 40, "P": 6, "patterns.mapping": "full-circle", "sigma": 1.8, "trials": 40}
    study |= {"threshold": 0.9, "measure": ["ending"], "save": ["patterns", "states", "overlaps"]}
    path = run(**study, **settings)
    with Results(path) as results:
        patterns, codes = results.patterns(0), results.per_trial(0, "ending")
        cues = results.initial(0).reshape(2, 40, -1)
        found = Memory(patterns, settings).measure(cues, patterns[:2, None], 0.9)
        assert set(codes.ravel()) == {0, 1, 2, 3}
        np.testing.assert_array_equal(found["ending"], codes.ravel())
        # For any other threshold, the endings come from the overlaps and not from the codes.
        np.testing.assert_array_equal(results.endings(0), results.endings(0, 0.9 + 1e-12))


# ---- The conjugate convention


@pytest.mark.parametrize("form", ["dense", "factors", "sparse"])
def test_a_conjugated_j_gets_the_program_s_warning(form, attempt):
    """J goes by steps from the Hebbian J to its conjugate, and on into noise."""
    Path("mine.py").write_text(
        "import numpy as np\n"
        "from scipy import sparse\n"
        "def rule(phases, rng, share, noise, form):\n"
        "    X, n = np.exp(1j * phases), phases.shape[1]\n"
        "    A = np.hstack([(1 - share) * X.conj().T, share * X.T, noise * np.eye(n)]) / n\n"
        "    B = np.vstack([X, X.conj(), rng.normal(size=(n, n)) + 40 * np.eye(n)])\n"
        "    return {'factors': (A, B), 'dense': A @ B, 'sparse': sparse.csr_matrix(A @ B)}[form]\n"
    )
    phases = np.random.default_rng(3).uniform(0, 2 * np.pi, (4, 60))
    np.save("phases.npy", phases)
    patterns = {"source": "file", "path": "phases.npy", "unit": "radians"}

    def settings(share, noise):
        return {
            "rule": "mine.py:rule",
            "parameters": {"share": share, "noise": noise, "form": form},
        }

    def doubts(share, noise):
        return [one for one in heard(Memory, phases, settings(share, noise))[1] if "conj" in one]

    # Bisection finds where the package starts to warn, and the program must start there too.
    for quiet, warned in [((0.0, 0.0), (1.0, 0.0)), ((1.0, 50.0), (1.0, 0.0))]:
        for _ in range(12):
            middle = tuple(np.mean([quiet, warned], axis=0).tolist())
            quiet, warned = (quiet, middle) if doubts(*middle) else (middle, warned)
        (text,) = doubts(*warned)
        before, after = (
            attempt(STILL | settings(*one) | {"patterns": patterns}) for one in (quiet, warned)
        )
        assert before.returncode == after.returncode == 0
        assert "conjugate" not in before.stderr and text in after.stderr


# ---- Couplings that hardly act


@pytest.mark.parametrize("cycles", [1, 40])
@pytest.mark.parametrize("share", [0.98, 1.02])
def test_j_hardly_acts_where_the_program_warns_of_it(share, cycles, attempt):
    """One pattern's mean field is the gain, less a hundredth for the diagonal."""
    Path("mine.py").write_text(
        "import numpy as np\n"
        "def rule(phases, N, gain):\n"
        "    X = np.exp(1j * phases)\n"
        "    return gain * (X.conj().T @ X - np.eye(N)) / N\n"
    )
    gain = share * 0.1 / (2 * np.pi * max(cycles, 10))
    study = {"N": 100, "P": 1, "rule": "mine.py:rule", "parameters.gain": gain}
    said = attempt(STILL | study | {"dynamics.cycles": cycles}).stderr
    (is_idle,) = outcomes.is_idle(kuramem.load("out.h5")["energy"], cycles)
    assert is_idle == ("hardly acts" in said) == (share < 1)


# ---- Labels

# The labels of one list are near each other, and some of them count as the same.
SPELLINGS = [
    [["a", "b", "c"], ["A", "B", "C"], ["a", "A", "b"], ["0", "1", "2"]],
    [
        ["1", "2", "3"],
        ["1.0", "2.0", "3e0"],
        ["X1", "X2", "X3"],
        ["V1", "V2", "V3"],
        ["0", "1", "2"],
    ],
    [["a b", "c-d", "1_2"], ["a.b", "c.d", "1.2"], ["A_B", "C D", "1_2"], ["a b", "c-d", "12"]],
    [["row1", "row2", "row3"], ["col01", "col02", "col03"], ["n2", "n3", "n4"], ["1", "2", "3"]],
    [["0.1", "-7", "1e20"], ["0.10000000149", "-7.0", "1E20"], ["0.1001", "-7", "1e20"]],
]


def drawn_labels(rng):
    family = SPELLINGS[rng.integers(len(SPELLINGS))]
    rows, columns = (np.array(family[k]) for k in rng.integers(len(family), size=2))
    repeats = [0, 0, 2] if rng.random() < 0.15 else [0, 1, 2]
    order = rng.permutation(3) if rng.random() < 0.6 else np.arange(3)
    return tuple(rows[repeats][order].tolist()), tuple(columns[repeats].tolist())


def write_labelled(name, J, rows, columns):
    with h5py.File(name, "w") as file:
        file["J"] = J
        for axis, texts in enumerate((rows, columns)):
            file[f"axis{axis}"] = np.array([one.encode() for one in texts])
            file[f"axis{axis}"].make_scale()
            file["J"].dims[axis].attach_scale(file[f"axis{axis}"])
    return name


def test_rows_are_placed_by_label_as_the_program_places_them(attempt, program):
    rng = np.random.default_rng(4)
    study = STILL | {"rule": "given", "N": 3, "P": 1, "save": ["weights"]}
    placed, refused = {}, {}
    pairs = [("aab", "aAb"), *(drawn_labels(rng) for _ in range(100))]
    for k, pair in enumerate(dict.fromkeys(pairs)):
        J = rng.normal(size=(3, 3))
        name = write_labelled(f"{k}.nc", J, *pair)
        try:
            placed[name] = pair, *heard(Memory.from_weights, pd.DataFrame(J, *map(list, pair)))
        except ValueError as error:
            refused[name] = pair, str(error)
    assert min(len(placed), len(refused)) > 20

    done = attempt(study | {"learning.weights": list(placed)})
    assert done.returncode == 0, done.stderr
    with Results("out.h5") as results:
        for row, (name, (pair, memory, said)) in enumerate(placed.items()):
            np.testing.assert_array_equal(memory.weights, results.weights(row), str(pair))
            is_doubted = re.search(rf"\b{name}\S* the label .* is repeated", done.stderr)
            assert bool(is_doubted) == any("is repeated" in one for one in said), pair
    for name, (pair, message) in refused.items():
        Path("study.yaml").write_text(yaml.safe_dump(study | {"learning.weights": name}))
        said = subprocess.run(
            [program, "plan", "study.yaml"], capture_output=True, text=True
        ).stderr
        assert "do not match" in message and "do not match" in said, pair
