"""Functions that live in the caller's process, in `run` and `Memory`, and their figures."""

import functools
import importlib
import subprocess
import sys
import threading
from pathlib import Path

import kuramem
import numpy as np
import pandas as pd
import pytest
from kuramem import plot
from kuramem._shipping import Identity

SMALL = {"N": 40, "P": 4, "sigma": 0.8, "trials": 3}
POWER = """
import numpy as np

def power(phases, gamma):
    X = np.exp(1j * phases) / np.sqrt(phases.shape[1])
    values, V = np.linalg.eigh(X @ X.conj().T)
    return X.conj().T @ (V * values**-gamma) @ V.conj().T, X
"""


def scaled(scale):
    def rule(phases, rng, noise=0.0):
        X = np.exp(1j * phases)
        return scale * np.linalg.pinv(X) @ X + noise * rng.standard_normal((X.shape[1],) * 2)

    return rule


def test_closures_lambdas_and_partials_are_rules_and_sources():
    rules = [scaled(0.5), scaled(2), functools.partial(scaled(1), noise=0), "pseudoinverse"]
    source = {"source": lambda N, P, rng: rng.uniform(0, 6, (P, N))}  # noqa: N803
    table = kuramem.run(SMALL | {"rule": rules, "patterns": source}, "out.h5", 2, quiet=True)
    assert table["rule"].tolist() == [*(f"python:rule{k}" for k in ("", "-2", "-3")), rules[-1]]
    assert (table["energy"] / table["energy"][3]).tolist() == pytest.approx([0.5, 2, 1, 1], 1e-3)
    with kuramem.Results("out.h5") as results:
        assert "scale * np.linalg.pinv" in results.code["python:rule"]["source"]


def test_a_file_s_function_is_found_from_the_current_folder_and_words_stay_words():
    Path("mine.py").write_text(POWER.replace("gamma):", "gamma, path):"))
    study = SMALL | {"rule": "mine.py:power", "parameters": {"gamma": np.ones(1), "path": "long"}}
    table = kuramem.run(study, quiet=True)
    assert table.loc[0, ["rule", "parameters.path"]].tolist() == ["mine.py:power", "long"]


def test_a_changed_value_is_changed_code():
    kuramem.run(SMALL | {"rule": scaled(1)}, "out.h5", quiet=True)
    grown = SMALL | {"sigma": [0.8, 1]}
    assert len(kuramem.run(grown | {"rule": scaled(1)}, "out.h5", quiet=True)) == 2
    with pytest.raises(ValueError, match=r"python:rule has changed.*accept_changed_code=True"):
        kuramem.run(grown | {"rule": scaled(2)}, "out.h5")
    kuramem.run(grown | {"rule": scaled(2)}, "out.h5", quiet=True, accept_changed_code=True)


NOTEBOOK = """
import dataclasses, functools
import numpy as np
from kuramem._shipping import Identity
table, words = np.arange(3.0), {"a", "b", "c"}
@dataclasses.dataclass
class Gain:
    value: float = 2
    @property
    def twice(self):
        return 2 * self.value
@functools.cache
def helper(n):
    return 1 if n < 2 else helper(n - 1)
gain = Gain(3)
def rule(phases, power=1):
    return np.eye(len(phases.T)) * table[0] * helper(3) * gain.twice * ("a" in words) + 5
"""


def digest_of(text):
    cell = {"__name__": "__main__"}
    exec(text, cell)
    return Identity(cell["rule"]).digest


def test_a_function_s_identity_survives_a_restart_and_comments_but_no_change_of_a_value():
    remarked = NOTEBOOK.replace("    return np", "\n    # A remark.\n    return np")
    command = [sys.executable, "-c", f"{remarked}print(Identity(rule).digest)"]
    package = Path(kuramem.__file__).parents[1]
    assert subprocess.check_output(command, text=True, cwd=package).strip() == digest_of(NOTEBOOK)
    changes = {"3.0": "4.0", '"c"': '"d"', "2 * self": "3 * self", "Gain(3)": "Gain(4)"}
    changes |= {"1 if": "2 if", "power=1": "power=2", "+ 5": "+ 6"}
    digests = {digest_of(NOTEBOOK.replace(old, new)) for old, new in changes.items()}
    assert len(digests | {digest_of(NOTEBOOK)}) == len(changes) + 1


def test_a_module_s_function_runs_as_it_is_in_this_process(monkeypatch):
    Path("lab_rules.py").write_text(POWER.replace("-gamma", "-GAMMA").replace(", gamma", ""))
    monkeypatch.syspath_prepend(Path.cwd())
    module = importlib.import_module("lab_rules")
    module.GAMMA = 1
    before = Identity(lambda phases: module.power(phases)).digest
    assert kuramem.run(SMALL | {"rule": module.power}, quiet=True)["R"][0] > 0.999
    module.GAMMA = 0
    assert Identity(lambda phases: module.power(phases)).digest != before


def test_a_failure_has_the_user_s_traceback():
    def broken(phases):
        raise KeyError("my mistake")

    with pytest.raises(RuntimeError, match=r"(?s)P = 4.*raise KeyError.*'my mistake'$"):
        kuramem.run(SMALL | {"rule": broken}, ranks=2)
    lock = threading.Lock()
    with pytest.raises(ValueError, match="cannot be sent"):
        kuramem.run(SMALL | {"rule": lambda phases: lock})


@pytest.mark.parametrize(
    ("rule", "parameters"), [(scaled(1), {"noise": 0.01}), ("mine.py:power", {"gamma": 0.9})]
)
def test_a_memory_ends_where_a_study_does(rule, parameters):
    Path("mine.py").write_text(POWER)
    settings = {"rule": rule, "parameters": parameters, "seed": 5}
    kuramem.run(
        SMALL | settings | {"save": ["patterns", "weights", "states"]}, "out.h5", quiet=True
    )
    with kuramem.Results("out.h5") as results:
        memory = kuramem.Memory(results.patterns(0), settings)
        np.testing.assert_allclose(memory.weights, results.weights(0), atol=1e-12)
        np.testing.assert_allclose(memory.retrieve(results.initial(0)), results.final(0), atol=1e-4)


def test_a_memory_refuses_wrong_parameters_and_keeps_factors():
    Path("mine.py").write_text(POWER)
    phases = np.random.default_rng(1).uniform(0, 6, (2, 300_000))
    with pytest.raises(ValueError, match=r"needs parameters\.gamma"):
        kuramem.Memory(phases, {"rule": "mine.py:power"})
    with pytest.raises(ValueError, match=r"no function takes parameters\.gama"):
        kuramem.Memory(phases, {"rule": "mine.py:power", "parameters.gama": 1})
    memory = kuramem.Memory(phases, {"rule": "mine.py:power", "parameters.gamma": 1})
    assert memory.nearest(memory.retrieve(phases[1] + np.sin(phases[0]))) == (
        1,
        pytest.approx(1, 1e-4),
    )


@pytest.fixture(scope="module")
def beside(tmp_path_factory):
    """A rule with a swept parameter, beside one that has none."""
    folder = tmp_path_factory.mktemp("beside")
    (folder / "mine.py").write_text(POWER)
    study = "{rule: [pseudoinverse, 'mine.py:power'], parameters: {gamma: [0, 0.9, 1]}, N: 48, "
    study += "C: [0.1, 0.2], sigma: [0.5, 1, 1.5, 2.5], seed: [1, 2], trials: 2, threshold: 0.9}"
    (folder / "study.yaml").write_text(study)
    kuramem.run(folder / "study.yaml", folder / "out.h5", quiet=True)
    return folder / "out.h5"


def legend(figure):
    return [text.get_text() for one in figure.legends for text in one.get_texts()]


def test_edges_pool_seeds_for_each_value_and_tell_codes_apart(beside):
    found = kuramem.edges(beside)
    assert len(found) == 8 and set(found["seeds"]) == {2}
    built_in = found[found["rule"] == "pseudoinverse"]
    assert built_in[["parameters.gamma", "inputs"]].isna().all(axis=None)
    same = found[found["parameters.gamma"] == 1]
    assert same["critical"].tolist() == pytest.approx(built_in["critical"].tolist(), abs=0.02)
    assert same["inputs"].str.fullmatch("[0-9a-f]{16}").all()
    assert set(kuramem.edges(beside, "parameters.gamma")["rule"]) == {"mine.py:power"}


def test_a_rule_s_variants_are_curves_beside_the_built_in_rule(beside):
    names = ["Pseudoinverse", *(f"mine.py:power, gamma = {one}" for one in (0, 0.9, 1))]
    for figure in (plot.phase_diagram(beside), plot.r_curves(beside, by="rule")):
        assert [one.removesuffix(" (no edge)") for one in legend(figure)[:4]] == names
        assert len({line.get_color() for line in figure.axes[0].lines if line.get_gid()}) == 4
        assert "The parameter gamma is 0, 0.9 or 1." in plot.caption(figure)


def test_along_a_parameter_a_rule_without_it_is_a_level_line(beside):
    where = {"C": 0.2, "sigma": 1}
    level, curve = plot.r_curves(beside, "parameters.gamma", where=where).axes[0].lines
    table = kuramem.load(beside).query("C == 0.2 and sigma == 1")
    assert list(level.get_ydata()) == pytest.approx([table["R"][:2].mean()] * 2)
    assert list(curve.get_xdata()) == [0, 0.9, 1]
    assert list(curve.get_ydata()) == pytest.approx(
        list(table.groupby("parameters.gamma")["R"].mean())
    )


def test_every_figure_can_be_drawn_and_no_table_has_an_infinity(beside, draw):
    drawings = draw(beside)
    for name in {name.split("_")[0]: name for name in drawings}.values():
        assert "inf" not in name + drawings[name].caption.replace("infin", "")
    assert "basin-edge-vs-parameters-gamma" in drawings
    plot.gallery.write_figures(beside, Path(), 0)
    assert pd.read_csv("basin-edge.csv")["parameters.gamma"].isna().sum() == 2
