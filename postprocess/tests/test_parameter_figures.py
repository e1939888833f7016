"""Figures of studies in which some tasks lack a parameter."""

from pathlib import Path

import kuramem
import numpy as np
import pytest
from kuramem import plot
from kuramem.plot import labels
from kuramem.sweep import UNSET

RULES = """
import numpy as np

def leaky(phases, leak=0.2):
    X = np.exp(1j * phases)
    return (1 - leak) * np.linalg.pinv(X) + leak * X.conj().T / X.shape[1], X

def scaled(phases, gain):
    A, B = leaky(phases, 0)
    return gain * A, B

def worded(phases, norm, twice=False):
    return scaled(phases, (0.5 if norm == "none" else 0.7) * (1 + twice))
"""
SHORT = {"N": 24, "P": 2, "sigma": 1, "dynamics.cycles": 1, "threshold": 0.9}
SEARCH = {"sigma": 3, "search": {"key": "sigma", "steps": 5}, "seed": [1, 2], "trials": 4}
WORDS = {"rule": ["pseudoinverse", "m.py:worded"], "parameters": {"norm": ["none", "flip"]}}
LEAKS = [{"rule": "m.py:leaky"}, {"rule": "m.py:leaky", "parameters.leak": [0.1, 0.3, 0.9]}]
GAINS = [{"rule": "m.py:scaled", "parameters.gain": [0.3, 0.9]}]


@pytest.fixture
def study(run):
    Path("m.py").write_text(RULES)
    return lambda **keys: run(**SHORT | keys)


def curves(ax):
    return [line for line in ax.lines if line.get_gid() == "curve"]


def is_level(line):
    return line.get_transform() != line.axes.transData


def heights(figure):
    """One for each point, and one for each level line."""
    lines = [line for ax in figure.axes for line in curves(ax)]
    found = [y for line in lines for y in line.get_ydata()[: 1 if is_level(line) else None]]
    return sorted(y for y in found if np.isfinite(y))


def legend(figure):
    texts = [text.get_text() for one in figure.legends for text in one.get_texts()]
    return [text for text in texts if text != "transient"]


@pytest.mark.parametrize(
    ("name", "values", "ticks"),
    [("norm", ["none", "flip"], ["none", "flip"]), ("twice", [True, False], ["true", "false"])],
)
def test_along_words_a_rule_without_them_is_a_level_line(study, name, values, ticks):
    path = study(**WORDS | {"parameters": {"norm": "flip", name: values}})
    figure = plot.r_curves(path, f"parameters.{name}")
    level, points = curves(figure.axes[0])
    assert [text.get_text() for text in figure.axes[0].get_xticklabels()] == ticks
    assert is_level(level) and level.get_linestyle() == "-" and points.get_linestyle() == "None"
    assert heights(figure) == pytest.approx(sorted(kuramem.load(path)["R"]))
    assert "A level line" in plot.caption(figure)


def test_no_word_reads_as_unset():
    values = ["none", "unset", "without", ""]
    assert len({labels.file_name("R", {"parameters.a": one}) for one in values}) == 4
    assert len({labels.value_text("parameters.a", one) for one in values}) == 4
    assert labels.file_name("R", {"parameters.a": UNSET}) == "R_without-parameters-a"


def test_each_size_s_edges_have_the_built_in_rule_beside_them(study, draw):
    parameters = {"norm": ["none", "flip"], "twice": [True, False]}
    path = study(**WORDS | SEARCH | {"N": [24, 32], "parameters": parameters})
    figure = draw(path)["basin-edge-vs-parameters-norm"].figure
    assert legend(figure)[0] == "Pseudoinverse"
    assert [sum(map(is_level, curves(ax))) for ax in figure.axes] == [1, 1]
    assert heights(figure) == pytest.approx(sorted(kuramem.edges(path)["critical"]))


def test_no_line_band_or_shade_joins_the_edges_of_words(study):
    path = study(**WORDS | SEARCH | {"rule": "m.py:worded", "N": [24, 32, 40]})
    for where in ({}, {"N": 24}):
        (ax,) = plot.phase_diagram(path, x="parameters.norm", where=where).axes
        assert {line.get_linestyle() for line in curves(ax)} == {"None"}
        outlines = [one.vertices for shape in ax.collections for one in shape.get_paths()]
        assert all(np.ptp(one[:, 0]) == 0 for one in outlines if len(one) and one.min() >= 0)
        assert not ax.texts


@pytest.mark.parametrize("others", [[], GAINS, [{"rule": "pseudoinverse"}, *GAINS]])
def test_beside_a_default_every_figure_shows_every_task_apart(study, draw, others):
    path = study(cases=LEAKS + others)
    drawings = {name: one for name, one in draw(path).items() if name.startswith("R-vs")}
    assert len(drawings) == (3 if others else 1)
    for name, (figure, _) in drawings.items():
        assert heights(figure) == pytest.approx(sorted(kuramem.load(path)["R"])), name
        assert all(legend(figure)) and any("leak unset" in text for text in legend(figure)), name
        lines = curves(figure.axes[0])
        assert len({str(line.get_color()) for line in lines}) == len(lines), name


def test_a_default_has_its_own_edges_and_limit(study):
    cases = [LEAKS[0], LEAKS[1] | {"parameters.leak": [0, 0.1]}]
    path = study(cases=cases, N=[24, 32, 40], **SEARCH)
    figure, found = plot.phase_diagram(path, x="parameters.leak"), kuramem.edges(path)
    expected = [*found["critical"].dropna(), *kuramem.extrapolate(found)["critical"].dropna()]
    assert heights(figure) == pytest.approx(sorted(expected))
    assert sum("leak unset" in text for text in legend(figure)) == 4


def test_a_map_says_that_it_has_no_place_for_a_default(study):
    figure = plot.r_map(study(cases=LEAKS, sigma=[0.5, 1]))
    assert "Tasks in which leak is unset are left out." in plot.caption(figure)


def test_a_level_line_that_is_still_changing_is_marked(study):
    path = study(cases=[LEAKS[1], *GAINS], sigma=1.5, trials=20)
    (ax,) = plot.r_curves(path, "parameters.leak", where={"rule": "m.py:scaled"}).axes
    assert any(shape.get_gid() == "transient" for shape in ax.collections)
