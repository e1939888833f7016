"""Draws studies in which features meet at random. A new key gets a row in one of these tables."""

import shutil

import numpy as np
import own
from scipy import sparse

SEARCHES = {"sigma": 2.5, "cue.flip": 0.5, "cue.occlude": 0.9}  # With the tops of their brackets.
# Each seed bisects these in tasks. They have the two ends of their brackets.
BISECTIONS = {
    "P": (2, 6),
    "learning.mismatch": (0, 0.4),
    "learning.weight_bits": (8, 2),
    "learning.harmonics": (5, 1),
    "dynamics.temperature": (0, 0.05),
    "dynamics.frequency_spread": (0.01, 0.3),
    "dynamics.phase_lag": (0, -0.8),
}
RULES = ["hebbian", "storkey", "diederich-opper-1", "diederich-opper-2", "pseudoinverse", "given"]
OWN_RULE, OWN_SOURCE = "own.py:shaped", "own.py:cousins"
RULES += [OWN_RULE]
OWN_MODEL, OWN_CUE, OWN_GRAPH = "own.py:sine", "own.py:blend", "own.py:small_world"

# Keys with the chance that a study sets them, and the values to choose from.
CHOICES = {
    "rule": (1, [*RULES, "pseudoinverse", "pseudoinverse", "given", "given", "given", OWN_RULE]),
    "sigma": (1, [0.05, 0.3, 0.7, 1.2]),
    "threshold": (0.3, [0.6, 0.9]),
    "samples": (1, [2, 6]),
    "patterns.source": (0.45, ["surrogate", "surrogate", "alphabet", "file", OWN_SOURCE]),
    "patterns.levels": (0.4, [2, 3, "continuous"]),
    "patterns.mapping": (0.3, ["full-circle"]),
    "patterns.choose": (0.5, ["random"]),
    "graph.kind": (0.3, ["lattice", "lattice", "random", "file", OWN_GRAPH]),
    "graph.radius": (1, [2.3, 3]),
    "graph.periodic": (0.5, [True]),
    "graph.rewire": (0.3, [0.1, 1]),
    "graph.degree": (1, [12, 19]),
    "learning.lambda": (0.15, [1e-4, 0.1]),
    "learning.margin": (0.3, [0.5, 2]),
    "learning.diagonal": (0.3, ["keep"]),
    "learning.method": (0.5, ["limit"]),
    "learning.tolerance": (0.3, [1e-4]),
    "learning.max_sweeps": (1, [3, 40]),
    "learning.order": (0.2, [2, 3]),
    "learning.harmonics": (0.35, [2, 2, 3, 5]),
    "learning.harmonic_decay": (0.4, [0, 1, 3.5]),
    "learning.field": (0.2, [0.5, 2]),
    "learning.weight_range": (0.5, [1.5, 4]),
    "learning.dilution": (0.15, [0.1, 0.6]),
    "learning.weight_bits": (0.15, [3, 8]),
    "learning.mismatch": (0.15, [0.05, 0.3]),
    "cue.source": (0.15, [OWN_CUE]),
    "cue.occlude": (0.15, [0.1, 0.3]),
    "cue.hole": (0.6, ["scattered", "block"]),
    "cue.flip": (0.15, [0.05, 0.2]),
    "dynamics.model": (0.25, [OWN_MODEL]),
    "dynamics.cycles": (1, [0.3, 2, 10]),
    "dynamics.integrator": (0.2, ["euler", "rk4"]),
    "dynamics.steps_per_cycle": (1, [40, 200]),
    "dynamics.tolerance": (0.1, [1e-4]),
    "dynamics.precision": (0.35, ["double", "int16"]),
    "dynamics.second_harmonic": (0.2, [-0.1, 0.1, 1]),
    "dynamics.frequency_spread": (0.2, [0.02, 0.1, 2]),
    "dynamics.temperature": (0.25, [0.002, 0.05]),
    "dynamics.injection": (0.2, [-0.05, 0.05, 1]),
    "dynamics.injection_harmonic": (0.3, [1, 3]),
    "dynamics.phase_lag": (0.15, [-0.1, 0.4]),
    "search.key": (0.35, [*SEARCHES, *SEARCHES, *BISECTIONS]),
    "search.steps": (1, [2, 3]),
    "compute.builder": (0.3, ["local", "distributed", "distributed"]),
    "compute.kernel": (0.3, ["generic", "blas"]),
    "compute.layout": (0.3, ["copied", "split", "split"]),
    "compute.rotation": (0.3, ["always", "never"]),
}

GRAPH_KEYS = dict.fromkeys(["graph.radius", "graph.periodic", "graph.rewire"], "lattice")
GRAPH_KEYS |= {"graph.degree": "random"}

# Keys that `draw` sets, as they follow from others.
DERIVED = ["N", "P", "C", "seed", "trials", "targets", "save", "learning.weights"]
DERIVED += ["patterns.size", "patterns.blur", "patterns.path", "parameters", "graph.path"]
DERIVED += ["measure", "search.from", "sampling.error", "sampling.min_seeds", "sampling.max_seeds"]

# Keys that only say how a file is read or named, and so cannot meet the others.
LEFT_OUT = ["name", "cases", "learning.weights_dataset", "patterns.letters", "patterns.font"]
LEFT_OUT += ["patterns.black", "patterns.white", "patterns.dataset", "patterns.unit"]
LEFT_OUT += [
    "patterns.axis",
    "patterns.skip_columns",
    "patterns.skip_last_columns",
    "graph.dataset",
]

# One of these may be swept, so that tasks share a network or an engine.
SWEEPS = {
    "sigma": [0.2, 0.9],
    "dynamics.precision": ["single", "double", "int16"],
    "dynamics.injection": [0, 0.1],
    "dynamics.frequency_spread": [0, 0.05],
}

# What must be refused: a key, its values (None for any), and the same for what it cannot go with.
CONFLICTS = [
    ("learning.order", None, "rule", set(RULES) - {"hebbian", "pseudoinverse"}),
    ("learning.order", None, "learning.lambda", None),
    ("learning.order", None, "learning.dilution", None),
    ("learning.order", None, "learning.weight_bits", None),
    ("patterns.source", {"surrogate"}, "rule", set(RULES) - {"pseudoinverse"}),
    ("patterns.source", {"surrogate"}, "learning.lambda", None),
    ("patterns.source", {"surrogate"}, "learning.order", None),
    ("patterns.source", {"surrogate"}, "learning.field", None),
    ("patterns.source", {"surrogate"}, "learning.dilution", None),
    ("patterns.source", {"surrogate"}, "learning.weight_bits", None),
    *(
        (*no_matrix, key, None)
        for no_matrix in (("learning.order", None), ("patterns.source", {"surrogate"}))
        for key in ("graph.kind", "learning.mismatch", "dynamics.phase_lag")
    ),
    *(
        ("dynamics.model", None, f"dynamics.{key}", None)
        for key in ("temperature", "injection", "frequency_spread", "phase_lag", "second_harmonic")
    ),
    ("dynamics.model", None, "dynamics.integrator", {"euler", "rk4"}),
    ("dynamics.model", None, "dynamics.precision", {"int16"}),
    ("dynamics.model", None, "learning.order", None),
    ("dynamics.model", None, "patterns.source", {"surrogate"}),
    ("dynamics.model", None, "compute.layout", {"split"}),
    ("dynamics.model", None, "learning.harmonics", None),
    ("learning.order", None, "learning.harmonics", None),
    ("patterns.source", {"surrogate"}, "learning.harmonics", None),
    ("rule", {"given"}, "learning.harmonics", None),
    ("cue.source", None, "patterns.source", {"surrogate"}),
    ("compute.layout", {"split"}, "graph.kind", None),
    ("dynamics.temperature", None, "dynamics.integrator", {"rk4"}),
    ("compute.layout", {"split"}, "compute.builder", {"local"}),
]


def conflicts(study):
    """The pairs of its keys that cannot go together."""

    def has(key, values):
        return key in study and (values is None or study[key] in values)

    return [(a, b) for a, these, b, those in CONFLICTS if has(a, these) and has(b, those)]


def gaussian(n, rng):
    return (rng.standard_normal((n, n)) + 1j * rng.standard_normal((n, n))) / np.sqrt(8 * n)


def star(n, rng):
    J = np.zeros((n, n))
    hub = rng.integers(n)
    J[hub] = J[:, hub] = 1
    return J


def two_hubs(n, rng):
    """The strongest link is not on the oscillator with the strongest field."""
    J = star(n, rng) / 2
    J[1, 2] = J[2, 1] = np.sqrt(n)
    return J


def badly_scaled(n, rng):
    scale = 10 ** rng.uniform(-1.5, 0.7, n)
    return np.outer(scale, scale) * (1 / n + (gaussian(n, rng) / 4).real)


# Awkward couplings of n oscillators.
WEIGHTS = {
    "star": star,
    "two hubs": two_hubs,
    "a hub that only listens": lambda n, rng: np.outer(np.arange(n) == 0, np.ones(n)) + 0.2 / n,
    "a hub that only drives": lambda n, rng: np.outer(np.ones(n), np.arange(n) == 0),
    "one-way chain": lambda n, rng: np.eye(n, k=1) * rng.uniform(0.5, 3),
    "one-way layers": lambda n, rng: np.triu(np.ones((n, n)), n // 2) * rng.uniform(0.1, 1),
    "badly scaled": badly_scaled,
    "weak": lambda n, rng: 1e-3 * (1 / n + gaussian(n, rng)),
    "not Hermitian": lambda n, rng: 1 / n + gaussian(n, rng),
    "lagging": lambda n, rng: np.full((n, n), np.exp(1j * rng.uniform(0.3, 1.4)) / n),
    "rotating": lambda n, rng: 0.05 / n + 1j * 10 ** rng.uniform(1.5, 2.5) * np.eye(n),
    "heavy diagonal": lambda n, rng: 1 / n + 1e6 * np.eye(n),
}


def choose(values, rng):
    return values[rng.integers(len(values))]


def write_weights(study, kind, rng):
    """Returns the largest sum of a row's moduli. Half of them are turned by a gauge, so that
    aligned states are not those of equal phases."""
    n = study["N"]
    gauge = np.exp(1j * rng.uniform(0, 2 * np.pi, n) * rng.integers(2))
    J = WEIGHTS[kind](n, rng) * np.outer(gauge, gauge.conj())
    if study.get("compute.layout") != "split" and rng.random() < 0.3:
        study["learning.weights"] = f"{kind}.npz"
        sparse.save_npz(study["learning.weights"], sparse.csr_matrix(J))
    else:
        study["learning.weights"] = f"{kind}.npy"
        np.save(study["learning.weights"], J)
    turning = abs(J.diagonal().imag).max() if "dynamics.injection" in study else 0
    return (abs(J).sum(1) - abs(J.diagonal())).max() + turning


def set_patterns(study, rng, sides):
    rows, columns = choose(sides, rng)
    n, source = rows * columns, study.get("patterns.source")
    count = max(3, round(n * choose([0.05, 0.15, 0.3, 0.6], rng)))
    if source == "alphabet":
        study |= {"patterns.size": f"{rows}x{columns}", "patterns.blur": choose([0, 0.7], rng)}
        count = min(count, 26)
    if source == "file":
        study["patterns.path"] = "patterns.npy"
        np.save("patterns.npy", rng.random((count + 3, rows, columns)))
    if source == OWN_SOURCE:
        study["parameters.width"] = choose([0.8, 3], rng)
        study.pop("patterns.levels", None)
        study.pop("patterns.mapping", None)
    if source not in ("alphabet", "file"):
        study.pop("patterns.choose", None)
    if study.get("graph.kind") == "lattice" or rng.random() < 0.2:
        study["patterns.size"] = f"{rows}x{columns}"
    if "graph.kind" in study:
        count = 3  # Weights grow without bound as the patterns near the links.
        study.pop("patterns.blur", None)
    study |= {"N": n} | choose([{"P": count}, {"C": count / n}], rng)


def set_graph(study, rng):
    kind = study.get("graph.kind")
    for key, reader in GRAPH_KEYS.items():
        if reader != kind:
            study.pop(key, None)
    if kind == "file":  # It has a hub, and an oscillator with no links.
        listed = rng.random((study["N"],) * 2) < 8 / study["N"]
        listed[0], listed[3], listed[:, 3] = True, False, False
        np.save(study.setdefault("graph.path", "graph.npy"), listed)
    if kind and study["rule"] == "pseudoinverse":  # The plain model has only its limit.
        study["learning.max_sweeps"] = 3000


def set_bisection(study):
    key = study["search.key"]
    if key == "P" and (study.get("patterns.source") == "file" or "graph.kind" in study):
        key = study["search.key"] = "dynamics.frequency_spread"  # There is no room for more.
    if key == "P":
        study.pop("C", None)
    study["search.from"], study[key] = BISECTIONS[key]


def draw(rng, small=False, fixed=None):
    """A study, whose files are written to the current folder. It may have conflicts. `fixed` has
    keys that are not left to chance, and may name one of WEIGHTS as `learning.weights`."""
    study = {
        key: choose(values, rng)
        for key, (chance, values) in CHOICES.items()
        if rng.random() < chance
    } | (fixed or {})
    if study.get("patterns.source") == "surrogate" and rng.random() < 0.7:
        study["rule"] = "pseudoinverse"
    # The largest has two bands of rows to split, and its hubs stand out.
    large = study.get("compute.layout") == "split" or ("learning.weights" in study and not small)
    set_patterns(study, rng, [(10, 11)] if large else [(4, 5), (5, 7), (7, 9)][: 3 - small])
    set_graph(study, rng)
    if study.get("search.key") in SEARCHES:
        study[study["search.key"]] = SEARCHES[study["search.key"]]
    if study.get("search.key") in BISECTIONS:
        set_bisection(study)
    has_model = "dynamics.model" in study
    if rng.random() < 0.3 and not has_model:
        key = choose([key for key in SWEEPS if key != study.get("search.key")], rng)
        study[key] = SWEEPS[key]

    # Stiff networks get short trials, for the sake of the plain model's small steps.
    rate = study["N"] if study["rule"] == "hebbian" else 4
    shutil.copy(own.__file__, "own.py")
    if study["rule"] == OWN_RULE:
        study.setdefault("parameters.form", choose(own.FORMS, rng))
        rate = 10
    if study["rule"] == "given":
        study.pop("learning.field", None)  # These weights hold no pattern.
        kind = study.get("learning.weights") or choose(list(WEIGHTS), rng)
        rate = 1 + write_weights(study, kind, rng)
    rate *= max(1, 2 * study.get("learning.field", 0))
    count = (
        4 if study.get("search.key") == "learning.harmonics" else study.get("learning.harmonics", 1)
    )
    rate *= sum(k ** (1.0 - study.get("learning.harmonic_decay", 2)) for k in range(1, count + 1))
    noisy = "dynamics.temperature" in study
    longest = (15 if noisy or small else 50) / rate
    study["dynamics.cycles"] = float(min(study["dynamics.cycles"], longest))
    study |= {"seed": int(rng.integers(1000)), "targets": 2, "trials": 40 if noisy else 8}
    study["save"] = ["patterns", "states", "trajectories"][: rng.integers(2, 4)]
    study["save"] += ["weights"] * ("learning.order" not in study)
    study["save"] += ["overlaps"] * (study.get("patterns.source") != "surrogate")
    study["save"] += ["spectra"] * (rng.random() < 0.3 and not has_model)
    measures = ["time"] if has_model else ["time", "ending", "stability"]
    study["measure"] = [one for one in measures if rng.random() < 0.7]
    study["measure"] += ["own.py:travel"] * (rng.random() < 0.25)
    if study.get("search.key") in SEARCHES and rng.random() < 0.5:
        study["search.from"] = 0.1
    # Two seeds, and a third in another round. Saved weights need each graph's size beforehand.
    if rng.random() < 0.15 and study.get("graph.kind") != OWN_GRAPH:
        error = 0.51 / (study["targets"] * study["trials"])
        study |= {"sampling.error": error, "sampling.min_seeds": 2, "sampling.max_seeds": 3}
    return study
