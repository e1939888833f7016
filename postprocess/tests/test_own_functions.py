"""Functions that live in the caller's process, in `run` and `Memory`, and their figures."""

import functools
import importlib
import random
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
from scipy import stats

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
class Times:
    def __init__(self, function, factor):
        functools.update_wrapper(self, function)
        self.factor = factor
    def __call__(self, n):
        return self.factor * self.__wrapped__(n)
gain, eye, T = Gain(3), Times(lambda n: np.eye(n), 7), 8
def rule(phases, power=1):
    return eye(len(phases.T)) * table[0] * helper(3) * gain.twice * ("a" in words) + 5 * rule.lift
rule.lift = 9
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
    changes |= {"1 if": "2 if", "power=1": "power=2", "+ 5": "+ 6", ", 7)": ", 1)", "= 9": "= 1"}
    digests = {digest_of(NOTEBOOK.replace(old, new)) for old, new in changes.items()}
    assert len(digests | {digest_of(NOTEBOOK)}) == len(changes) + 1
    assert digest_of(NOTEBOOK.replace(", 8\n", ", 1\n")) == digest_of(NOTEBOOK)  # .T is not T.


def test_a_notebook_s_caches_and_classes_reach_the_ranks():
    cell = {"__name__": "__main__"}
    exec(NOTEBOOK, cell)
    kuramem.run(SMALL | {"rule": cell["rule"], "save": "weights"}, "out.h5", quiet=True)
    with kuramem.Results("out.h5") as results:
        assert (results.weights(0) == 45).all()


def test_a_module_that_a_function_imports_is_part_of_its_code():
    def rule(phases):
        import lab_gain  # noqa: PLC0415

        return lab_gain.GAIN * np.eye(len(phases.T))

    digests = set()
    for text in ("GAIN = 1", "GAIN = 1  # A remark.", "GAIN = 2"):
        Path("lab_gain.py").write_text(text)
        digests.add(Identity(rule).digest)
    assert len(digests) == 2


def test_the_seed_decides_what_is_drawn_from_the_global_generators():
    uniform, gauss = np.random.uniform, random.gauss

    def source(N, P):  # noqa: N803
        return uniform(0, 6, (P, N)) + stats.vonmises.rvs(2, size=(P, N)) + gauss(0, 1)

    study = SMALL | {"patterns.source": source, "rule": ["pseudoinverse", "hebbian"]}
    for seeds in ([1], [1, 2]):
        source(1, 1)  # The generators' states are no part of the code.
        table = kuramem.run(study | {"seed": seeds, "save": "patterns"}, "out.h5", quiet=True)
    with kuramem.Results("out.h5") as results:
        table["first"] = [results.patterns(task).flat[0] for task in range(4)]
    assert table["first"].nunique() == 2 == len(table[["seed", "first"]].drop_duplicates())


def test_a_memory_seeds_the_global_generators_and_puts_them_back():
    def weights(seed):
        settings = {"rule": lambda phases: np.random.standard_normal((3, 3)), "seed": seed}
        return kuramem.Memory([[0.5, 1, 2]], settings).weights.tolist()

    before = np.random.get_state()[1:3]
    assert weights(1) == weights(1) != weights(2)
    np.testing.assert_equal(np.random.get_state()[1:3], before)


def test_a_generator_made_outside_a_function_gets_a_warning():
    cell = {"outer": np.random.default_rng(0)}
    exec("def rule(phases): return outer.random((3, 3))", cell)
    with pytest.warns(RuntimeWarning, match="draws from outer"):
        kuramem.Memory([[0.5, 1, 2]], {"rule": cell["rule"]})


def test_a_rule_s_file_may_spawn_workers():
    Path("mine.py").write_text(
        "import multiprocessing, numpy as np\n"
        "def row(i): return np.full(40, i)\n"
        "def rule(phases):\n"
        "    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return pool.map_async(row, range(40)).get(60)\n"
    )
    kuramem.run(SMALL | {"rule": "mine.py:rule", "save": "weights"}, "out.h5", quiet=True)
    with kuramem.Results("out.h5") as results:
        assert results.weights(0)[:, 0].tolist() == list(range(40))


def test_a_fit_over_sizes_keeps_to_one_code_and_survives_csv():
    found = pd.DataFrame({"N": [40, 50, 60], "parameters.flip": "true", "critical": 1.0})
    found = found.assign(error=0.1, status="found", inputs=[f"0x{n} abc" for n in found["N"]])
    found[:1].to_csv("first.csv", index=False)
    joined = pd.concat([pd.read_csv("first.csv"), found[1:]])
    assert kuramem.extrapolate(joined)["sizes"].tolist() == [3]
    changed = found.assign(inputs=["abc", "abc", "abd"])
    limits = kuramem.extrapolate(changed)
    assert limits[["inputs", "sizes"]].to_numpy().tolist() == [["abc", 2], ["abd", 1]]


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
    names = ["Pseudoinverse", "mine.py:power, gamma = 0", "gamma = 0.9", "gamma = 1"]
    for figure in (plot.phase_diagram(beside), plot.r_curves(beside, by="rule")):
        shown = [one.removesuffix(" (no edge)") for one in legend(figure)[:4]]
        # An entry at the top of a column of the legend repeats the function's name.
        assert shown[:2] + [one.removeprefix("mine.py:power, ") for one in shown[2:]] == names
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
