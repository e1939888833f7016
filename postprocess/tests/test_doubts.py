"""Uses of the package that would mislead are warned of, or say what to write."""

import warnings

import kuramem
import numpy as np
import pandas as pd
import pytest

PHASES = np.random.default_rng(2).uniform(0, 2 * np.pi, (3, 60))
WARM = {"dynamics.temperature": 0.05, "dynamics.cycles": 0.25}


@pytest.fixture(autouse=True)
def no_other_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def textbook(phases):
    return np.exp(1j * phases).T @ np.exp(-1j * phases) / phases.shape[1]


def test_degrees_are_warned_of_once():
    with pytest.warns(RuntimeWarning, match=r"np.radians\(phases\)"):
        kuramem.Memory(np.degrees(PHASES))
    memory = kuramem.Memory(PHASES)
    memory.retrieve(PHASES + 10 * np.pi)
    with pytest.warns(RuntimeWarning, match=r"np.radians\(cues\)"):
        memory.retrieve(np.degrees(PHASES))
    memory.retrieve(np.degrees(PHASES))


def test_the_conjugate_convention_is_warned_of():
    with pytest.warns(RuntimeWarning, match="conjugate"):
        kuramem.Memory(PHASES, {"rule": textbook})
    kuramem.Memory(PHASES, {"rule": lambda phases: textbook(phases).conj()})
    kuramem.Memory(np.pi * (np.pi < PHASES), {"rule": textbook})


def test_a_warning_about_a_rule_or_about_labels_blames_the_caller():
    table = pd.DataFrame(np.eye(60), 60 * ["a"], 60 * ["a"])
    with pytest.warns(RuntimeWarning, match="is repeated") as caught:
        kuramem.Memory(PHASES, {"rule": lambda phases: table})
        kuramem.Memory.from_weights(table)
    assert [one.filename for one in caught if "repeated" in str(one.message)] == [__file__] * 2


def test_going_on_under_the_same_noise_is_warned_of_once():
    memory, states = kuramem.Memory(PHASES, WARM), PHASES
    for stream in range(3):
        states = memory.retrieve(states, stream=stream)
    for _ in range(2):
        states = memory.retrieve(PHASES)
    with pytest.warns(RuntimeWarning, match="own stream"):
        states = memory.retrieve(states)
    memory.retrieve(states)
    cold = kuramem.Memory(PHASES)
    cold.retrieve(cold.retrieve(PHASES + 0.1))


def test_a_memory_that_holds_nothing_is_warned_of():
    with pytest.warns(RuntimeWarning, match="holds nothing"):
        kuramem.Memory(PHASES[:, :3])


@pytest.mark.parametrize("function", [kuramem.edges, kuramem.points, kuramem.plot.r_curves])
def test_a_table_in_place_of_a_path_says_what_to_pass(function):
    with pytest.raises(TypeError, match="Pass the path"):
        function(pd.DataFrame({"R": [1.0]}))
