"""A Memory whose model or graph is a user's function."""

import kuramem
import networkx as nx
import numpy as np
import pytest
from kuramem import Memory

RNG = np.random.default_rng(1)
PATTERNS = RNG.uniform(0, 2 * np.pi, (3, 6, 5))
CUES = PATTERNS[[0] * 70] + 0.7 * RNG.standard_normal((70, 6, 5))  # They fill two batches.


def sine(cues, force, solve, heat=0):
    return solve(lambda t, phi: force(phi), cues, temperature=heat)


def clamp(cues, force, solve, hidden):
    return solve(lambda t, phi: hidden * force(phi), cues)


def ring(N, reach):  # noqa: N803
    return nx.circulant_graph(N, range(1, reach + 1))


@pytest.mark.parametrize("settings", [{}, {"graph.kind": ring, "parameters": {"reach": 6}}])
def test_the_sine_is_the_built_in_model(settings):
    settings = settings | {"rule": "diederich-opper-2", "dynamics.cycles": 1}
    built_in, own = (
        Memory(PATTERNS, settings),
        Memory(PATTERNS, settings | {"dynamics.model": sine}),
    )
    frames = own.trajectory(CUES, 4)
    np.testing.assert_array_equal(frames[[0, -1]], [CUES, own.retrieve(CUES)])
    assert abs(frames - built_in.trajectory(CUES, 4)).mean() < 1e-3
    found, expected = own.measure(CUES, PATTERNS[0]), built_in.measure(CUES, PATTERNS[0])
    np.testing.assert_allclose(found, expected.drop(columns="ending"), rtol=0.03, atol=1e-3)


def test_a_memory_repeats_a_study_s_model():
    study = {"N": 30, "P": 3, "sigma": 1, "trials": 2, "dynamics": {"model": sine}}
    study["dynamics"] |= {"precision": "double", "cycles": 1}
    kuramem.run(study | {"save": ["patterns", "states"]}, "out.h5", quiet=True)
    with kuramem.Results("out.h5") as results:
        memory = Memory(results.patterns(0), {"dynamics": study["dynamics"]})
        cues, final = results.initial(0), results.final(0)
    np.testing.assert_allclose(memory.retrieve(cues), final, atol=1e-9)


def test_given_weights_and_hidden_pixels_reach_the_model():
    memory = Memory.from_weights(Memory(PATTERNS).weights, {"dynamics": {"model": clamp}})
    hidden = np.arange(30) < 12
    cue = np.where(hidden, 0, PATTERNS[1].ravel())
    state = memory.retrieve(cue, hidden=hidden)
    assert (state == cue)[~hidden].all() and memory.overlap(state, PATTERNS[1].ravel()) > 0.9999


def test_noise_repeats_within_a_stream_and_differs_between_streams():
    memory = Memory(PATTERNS, {"dynamics.model": sine, "parameters.heat": 0.1})
    first, again, other = (memory.retrieve(CUES[0], stream=k) for k in (0, 0, 1))
    assert (first == again).all() and (first != other).all()


def test_a_graph_function_gives_the_links():
    memory = Memory(PATTERNS, {"rule": "hebbian", "graph": {"kind": ring}, "parameters.reach": 2})
    links = nx.to_numpy_array(ring(30, 2)) + np.eye(30) > 0
    assert (
        not memory.weights[~links].any() and memory.weights[links & ~np.eye(30, dtype=bool)].all()
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"dynamics.temperature": 0.1}, "cannot go with dynamics.temperature"),
        ({"dynamics": {"integrator": "rk4"}}, "cannot go with dynamics.integrator"),
        ({"learning.order": 2}, "cannot go with learning.order"),
        ({"parameters.mass": 1}, "no function takes parameters.mass: sine takes heat"),
        ({"graph.kind": ring}, "ring needs parameters.reach"),
        ({"graph": {"kind": ring, "radius": 2}, "parameters.reach": 1}, "graph.radius cannot"),
    ],
)
def test_what_cannot_work_is_refused_by_name(settings, words):
    with pytest.raises(ValueError, match=words):
        Memory(PATTERNS, {"dynamics.model": sine} | settings)


def test_what_needs_the_built_in_equation_or_a_model_is_refused():
    with pytest.raises(ValueError, match="cannot go with stability"):
        Memory(PATTERNS, {"dynamics.model": sine}).stability(CUES)
    with pytest.raises(ValueError, match="only a dynamics.model of your own"):
        Memory(PATTERNS).retrieve(CUES, hidden=np.ones((6, 5), bool))
