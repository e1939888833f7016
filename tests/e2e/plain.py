"""Holds any task to the plain model, going by nothing but its row and its saved arrays."""

from collections import Counter

import model
import numpy as np
import own
import pytest
from combinations import SEARCHES
from harness import run
from scipy import sparse

# An error of the cue that grows by more than this marks a trial as chaotic or near a basin's edge,
# for which no accuracy is promised.
LARGEST_GAIN = 10

# Counts, by (check, whether it applied), the cases that a check may pass over.
tally = Counter()


def drawn_for(task, keys):
    """What the program draws for this seed and N, from a study in which nothing else acts."""
    study = {"N": int(task["N"]), "seed": int(task["seed"]), "sigma": 0, "trials": 1, "targets": 1}
    return run(study | {"save": ["weights", "states"]} | keys, out="draws.h5")[0]


def frequencies(task):
    if task["dynamics.frequency_spread"] == 0:
        return np.zeros(task["N"])
    dynamics = {"frequency_spread": 1, "cycles": 1 / model.CYCLE, "precision": "double"}
    free = drawn_for(task, {"C": 1, "dynamics": dynamics})
    return task["dynamics.frequency_spread"] * (free.final - free.initial)[0]


def hebbian(task):
    J = model.hebbian(task.X)
    return J if task.links is None else model.without_diagonal(J)


def rule_1(task):
    enough = task["learning.margin"] - 1e-9
    return model.swept(
        task.X, task["sweeps"], lambda stability, _: stability.real < enough, links=task.links
    )


def rule_2(task):
    ridge, zero = task["learning.lambda"], task["learning.diagonal"] == "zero"

    def correction(stability, gained):
        return (1 - stability - ridge * gained) / (1 + ridge)

    if task.links is not None and task["learning.method"] == "limit":
        return model.fitted_rows(task.X, task.links, ridge, zero)
    if task.links is not None:
        return model.swept(task.X, task["sweeps"], correction, zero, task.links)
    J = model.projector(task.X, ridge)
    freedom = 1 - J.diagonal().real if zero else np.ones(len(J))
    if task["learning.method"] == "iterate":
        J = model.swept(task.X, task["sweeps"], correction, zero)
    elif zero:
        J = model.without_diagonal(J) / np.maximum(freedom, 1e-9)[:, None]
    return J * (freedom >= 1e-9)[:, None]


def pseudoinverse(task):
    if task.links is None:
        return model.projector(task.X, task["learning.lambda"])
    return model.fitted_hermitian(task.X, task.links, task["learning.lambda"])


def given(path):
    return sparse.load_npz(path).toarray() if path.endswith(".npz") else np.load(path)


def check_links(task):
    n, kind = task["N"], task["graph.kind"]
    if kind == "complete":
        is_sparse = task["rule"] == "given" and task["learning.weights"].endswith(".npz")
        assert (task.links is not None) == is_sparse
        return
    assert (task.links == task.links.T).all() and task.links.diagonal().all()
    if kind == "file":
        listed = np.load(task["graph.path"])
        assert (task.links == listed | listed.T | np.eye(n, dtype=bool)).all()
    if kind == "lattice":
        sides = map(int, task["patterns.size"].split("x"))
        lattice = model.lattice(*sides, task["graph.radius"], task["graph.periodic"])
        assert task.links.sum() == lattice.sum()
        assert task["graph.rewire"] or (task.links == lattice).all()


def mismatch_factors(task):
    """As they are drawn for a complete network, whatever the graph."""
    if not task["learning.mismatch"]:
        return 1
    flawed = drawn_for(task, {"P": 1, "learning.mismatch": float(task["learning.mismatch"])})
    return (flawed.J / model.projector(drawn_for(task, {"P": 1, "save": "patterns"}).X)).real


RULES = {
    "hebbian": hebbian,
    "storkey": lambda task: model.storkey(task.X, task.links),
    "diederich-opper-1": rule_1,
    "diederich-opper-2": rule_2,
    "pseudoinverse": pseudoinverse,
    "given": lambda task: given(task["learning.weights"]),
    "own.py:shaped": lambda task: own.written_out(own.shaped(task.alpha, task["parameters.form"])),
}


def mean_field(task, J):
    return (task.X * (task.X.conj() @ model.without_diagonal(J).T)).real.mean()


def check_weights(task):
    if task["patterns.source"] == "surrogate":
        np.testing.assert_allclose(task.J @ task.J.conj().T, task.J, atol=1e-9)
        np.testing.assert_allclose(task.J @ task.X[0].conj(), task.X[0].conj(), atol=1e-6)
        return
    check_links(task)
    assert len(task.harmonics()) == task["learning.harmonics"]
    for harmonic in task.harmonics():
        check_learned(harmonic)
    assert abs(task["field"] - mean_field(task, task.J)) <= 1e-7 * abs(task.J).sum(1).max() + 1e-12


def check_learned(task):
    J = RULES[task["rule"]](task) * (1 if task.links is None else task.links)
    if task["learning.field"]:
        J = J * task["learning.field"] / mean_field(task, J)
    found = task.J / mismatch_factors(task)
    if cut := task["learning.dilution"]:
        kept = drawn_for(task, {"P": 1, "learning.dilution": float(cut)}).J != 0
        J = J - model.without_diagonal(J) * (1 - kept / (1 - cut))
    # Each row of a graph, and each harmonic, stops by itself once it is within the tolerance.
    iterates = task.links is not None and task["rule"] in ("pseudoinverse", "diederich-opper-2")
    iterates |= (
        task.higher is not None and task["rule"] == "diederich-opper-2" and task["sweeps"] > 0
    )
    allowed = (1e-7 + iterates * 1e3 * float(task["learning.tolerance"])) * abs(J).max()
    if bits := task["learning.weight_bits"]:
        J = model.without_diagonal(J).astype(complex)
        top = abs(J.view(float)).max()
        if task["learning.weight_range"]:
            links = len(J) ** 2 if task.links is None else task.links.sum()
            if task.links is None and task.row.get("parameters.form") == "sparse":
                links = np.triu(np.ones(J.shape), -3).sum()  # These are the entries that it has.
            rms = np.sqrt((abs(J) ** 2).sum() / (2 * (links - len(J))))
            top = min(top, task["learning.weight_range"] * rms)
        J, step = J.view(float).clip(-top, top).view(complex), top / (2 ** (bits - 1) - 1)
        multiples = found.view(float) / (abs(found.view(float)).max() or 1) * (2 ** (bits - 1) - 1)
        np.testing.assert_allclose(multiples, multiples.round(), atol=1e-4)
        allowed += step / 2
    assert abs((found - J).view(float)).max() <= allowed


class Equation:
    """A task's equation of motion."""

    def __init__(self, task):
        self.task, self.frequencies = task, frequencies(task)
        self.order = task["learning.order"]
        if self.order > 1:
            learned = model.higher_order_field(task.X, self.order, task["rule"] != "hebbian")
            own_field = (task.X * learned(task.X.conj())).real.mean()
            gain = (task["learning.field"] or own_field) / own_field
            self.fields = {1: lambda w: gain * learned(w)}
            strength = 2 * self.order * abs(self.fields[1](task.X.conj())).max()
        else:
            # These are the harmonics' J, each times its strength, and their fields.
            self.weights = {
                k: one.J * float(k) ** -task["learning.harmonic_decay"]
                for k, one in enumerate(task.harmonics(), 1)
            }
            links = {k: model.without_diagonal(J) for k, J in self.weights.items()}
            self.fields = {k: lambda w, J=J: w @ J.T for k, J in links.items()}
            if not task["dynamics.phase_lag"]:
                self.frequencies = self.frequencies - sum(self.weights.values()).diagonal().imag
            strength = sum(k * abs(J).sum(1).max() for k, J in links.items())
        q, drive = task["dynamics.injection_harmonic"], abs(task["dynamics.injection"])
        turning = q * abs(self.frequencies).max() if drive else 2 * np.ptp(self.frequencies)
        turning *= len(self.fields)
        self.strength = strength
        self.rate = 2 * strength + turning + q * drive + 4 * abs(task["dynamics.second_harmonic"])

    def velocity(self, phases):
        task, z = self.task, np.exp(1j * phases)
        turn = np.exp(1j * task["dynamics.phase_lag"])
        forces = ((turn * z) ** k * field(z.conj() ** k) for k, field in self.fields.items())
        velocity = self.frequencies - sum(forces).imag
        if strength := task["dynamics.second_harmonic"]:
            velocity += strength * ((z * z).mean(-1, keepdims=True) * (z * z).conj()).imag
        if strength := task["dynamics.injection"]:
            velocity -= strength * (z ** task["dynamics.injection_harmonic"]).imag
        return velocity

    def energy(self, phases):
        z = np.exp(1j * phases)
        forces = (z**k * field(z.conj() ** k) / k for k, field in self.fields.items())
        return -sum(forces).real.mean(-1) / (2 * self.order)

    def steps(self):
        """The task's own if they are fixed, and otherwise small ones that meet half time."""
        cycles = self.task["dynamics.cycles"]
        if self.task["dynamics.integrator"] == "adaptive":
            each = max(1.5 * self.rate, 20 if self.task["dynamics.temperature"] else 4)
            count = 2 * int(np.ceil(np.pi * cycles * each))
        else:
            count = cycles * self.task["dynamics.steps_per_cycle"] * (1 - 1e-14)
        return np.diff(np.minimum(np.arange(np.ceil(count) + 1) / count, 1)) * cycles * model.CYCLE

    def advance(self, phases, h, rng):
        temperature = self.task["dynamics.temperature"]
        is_euler = self.task["dynamics.integrator"] == "euler"
        if not temperature and not is_euler:
            return model.integrate(self.velocity, phases, h / model.CYCLE, 1)
        kicked = phases + np.sqrt(2 * temperature * h) * rng.standard_normal(phases.shape)
        slope = self.velocity(phases)
        guess = kicked + h * slope
        return guess if is_euler else kicked + h * (slope + self.velocity(guess)) / 2

    def solve(self, cues, rng):
        """The states after half of the steps and after all, and the most that an error grew."""
        nudge = 0 if self.task["dynamics.temperature"] else 1e-7
        phases = np.stack([cues, cues + nudge * rng.standard_normal(cues.shape)][: 1 + bool(nudge)])
        steps, gain = self.steps(), np.zeros(len(cues))
        for k, h in enumerate(steps):
            if k == len(steps) // 2:
                halfway = phases[0]
            phases = self.advance(phases, h, rng)
            if nudge:
                gain = np.maximum(gain, (phases[1] - phases[0]).std(-1) / nudge)
        return halfway, phases[0], gain


def targets(task):
    return np.repeat(task.alpha[: task["targets"]], task["trials"], axis=0)


def check_outputs(task, equation):
    """Those that follow from the saved states."""
    rounding = 1e-7 + np.spacing(abs(task.final).max())  # Of the saved states.
    np.testing.assert_allclose(task.rho, model.overlap(task.final, targets(task)), atol=rounding)
    scale = equation.strength + abs(equation.frequencies).max() + 1e-3
    # With a lag, J's imaginary diagonal moves nothing, but single precision still rounds it.
    unused = 0 if task.J is None else abs(task.J.diagonal().imag).max()
    allowed = 1e-4 * scale + np.finfo(np.float32).eps * unused
    np.testing.assert_allclose(task.energy, equation.energy(task.final), atol=allowed)
    if task.overlaps is not None:
        each = model.overlap(task.final[:, None], task.alpha)
        means = each.reshape(task["targets"], task["trials"], -1).mean(1)
        np.testing.assert_allclose(task.overlaps, means, atol=1e-6 + rounding)
    if task.trajectories is not None:
        known = [model.overlap(task.initial, targets(task)), task.rho_half, task.rho]
        np.testing.assert_allclose(
            task.trajectories[:, :: task["samples"] // 2].T, known, atol=1e-6
        )
    if task["search.key"] in SEARCHES:
        bottom, top = task["search.from"], task[task["search.key"]]
        last_half = (task.critical - bottom) / (top - bottom) * 2 ** task["search.steps"] // 1 % 2
        np.testing.assert_array_equal(last_half, task.rho >= task["threshold"])


def check_bisection(steps, key, start, end):
    """Holds one seed's tasks to plain bisection, and returns the edge that they give."""
    holds, fails = start, end
    for task in steps:
        assert (task["bracket_from"], task["bracket_to"]) == pytest.approx((holds, fails))
        rounding = 0.5 * isinstance(task[key], np.integer)
        assert abs(task[key] - (holds + fails) / 2) <= 2 * rounding + 1e-12
        assert min(holds, fails) < task[key] < max(holds, fails)
        is_held = task["retrieved"] > 0.5 or (task["retrieved"] == 0.5 and task["seed"] % 2)
        holds, fails = (task[key], fails) if is_held else (holds, task[key])
        assert np.isnan(task["critical"]) == (task is not steps[-1])
    assert steps[-1]["critical"] == pytest.approx((holds + fails) / 2)
    return steps[-1]["critical"]


def check_stability(task, equation, found, trials=4):
    """Of the first trials, unless they have NaN."""
    for k, phases in enumerate(task.final[:trials].astype(float)):
        matrix = model.jacobian(equation.velocity, phases)
        exact = model.stability(matrix, not task["dynamics.injection"])
        tally["stability", bool(np.isfinite(found[k]))] += 1
        assert not abs(found[k] - exact) > 1e-3 + 0.02 * abs(exact), (found[k], exact)


def check_spectra(task, equation):
    """By the sums of their first powers, which rounding cannot spoil as it can single ones."""
    assert (np.diff(task.spectra.real) <= 0).all()
    for spectrum, phases in zip(task.spectra[:2], task.final.astype(float), strict=False):
        scale = equation.rate + 1e-9
        matrix = model.jacobian(equation.velocity, phases) / scale
        for k in (1, 2, 3):
            exact = np.trace(np.linalg.matrix_power(matrix, k))
            assert abs(((spectrum / scale) ** k).sum() - exact) < 1e-5 * len(phases)


def check_endings(task, equation):
    final, threshold = task.final.astype(float), task["threshold"]
    each = model.overlap(final[:, None], task.alpha)
    np.testing.assert_allclose(each[range(len(each)), task.nearest], each.max(1), atol=1e-4)
    w = np.exp(-1j * final)
    if task.J is None:
        field = abs(equation.fields[1](w)).mean(1)
    else:
        field = sum(abs(w**k @ J.T).mean(1) for k, J in equation.weights.items())
    motion = equation.velocity(final).std(1)
    rounding = 1e-4 if task["dynamics.precision"] == "int16" else 1e-5
    unsure = abs(motion - 1e-3 * field) <= 1e-4 * field + rounding * equation.rate
    unsure |= abs(each.max(1) - threshold) < 1e-4
    reasons = [task.rho >= threshold, each.max(1) >= threshold, motion <= 1e-3 * field]
    most = np.select(reasons, range(3), 3)
    # A slow state is still moving if it leaves when it is run on, as test_measures.py checks.
    assert ((task.ending == most) | ((most == 2) & (task.ending == 3)))[~unsure].all()
    tally.update(("ending", bool(sure)) for sure in ~unsure)
    shares = [task[name] for name in ("retrieved", "ended_other", "ended_spurious", "ended_moving")]
    np.testing.assert_allclose(shares, np.bincount(task.ending, minlength=4) / len(final))


def check_times(task):
    """As far as the overlaps that were kept bound them."""
    cycles, threshold = task["dynamics.cycles"], task["threshold"]
    start = model.overlap(task.initial, targets(task))
    np.testing.assert_array_equal(
        (task.time == 0)[abs(start - threshold) > 1e-6],
        (start >= threshold)[abs(start - threshold) > 1e-6],
    )
    assert (task.time[task.rho >= threshold] <= cycles * (1 + 1e-9)).all()
    assert (task.time[task.rho_half >= threshold + 1e-3] <= 0.51 * cycles).all()
    reached = task.time[np.isfinite(task.time)]
    np.testing.assert_equal(task["time"], np.median(reached) if len(reached) else np.nan)


def check_measures(task, equation, messages):
    if "measure.travel" in task.row:
        travel = model.overlap(task.final, task.initial).mean()
        assert abs(task["measure.travel"] - travel) < 1e-6 + np.spacing(abs(task.final).max())
    if task.time is not None:
        check_times(task)
    if task.ending is not None:
        check_endings(task, equation)
    if task.spectra is not None:
        check_spectra(task, equation)
    if task.stability is not None:
        check_stability(task, equation, task.stability)
        np.testing.assert_allclose(task["stability"], task.stability.mean(), atol=1e-12)
        # Only awkward weights may defeat it.
        is_excused = task["rule"] == "given" and "stability did not converge" in messages
        assert is_excused or np.isfinite(task.stability).all()


def check_motion(task, equation, finals, rng):
    """Holds each of `finals`, which are states from the task's cues, to the promised accuracy."""
    halfway, final, gain = equation.solve(task.initial, rng)
    exact, covered = model.overlap(final, targets(task)), gain < LARGEST_GAIN
    noisy = task["dynamics.temperature"] > 0
    # In a search, earlier runs met the same noise, and so chose the last cue with it in view.
    applies = covered.sum() >= 5 and not (noisy and task["search.key"] in SEARCHES)
    tally["motion", bool(applies)] += 1
    if not applies:
        return
    for states in finals:
        rho = model.overlap(states, targets(task))
        if noisy:
            assert abs(np.mean(rho - exact)) <= 3e-3 + 4.5 * np.std(rho - exact) / np.sqrt(len(rho))
        else:
            model.assert_within_promise(rho[covered], exact[covered], task["dynamics.precision"])
    if not noisy and task["dynamics.integrator"] == "adaptive":
        assert abs(task.rho_half - model.overlap(halfway, targets(task)))[covered].mean() <= 3e-3
