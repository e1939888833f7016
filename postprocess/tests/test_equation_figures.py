"""Tables and figures of studies with a user's model, cue source, graph or measure."""

import io
import subprocess
from pathlib import Path

import kuramem
import numpy as np
import pandas as pd
import pytest
from kuramem import critical, experiment, pairing, sweep
from kuramem import plot as figures
from kuramem.plot import studies, summary

OLD = Path(__file__).resolve().parents[2] / "tests/e2e/fixtures/release-1.0/finished.h5"
FUNCTIONS = """
from pathlib import Path
import numpy as np

Path("imported").touch()

def scaled(cues, force, solve, gain=1):
    return solve(lambda t, phases: gain * force(phases), cues)

def oracle(cues, times, phases, target, reach=0.5):
    "Retrieves without J, from any cue that has an overlap of `reach`."
    is_near = abs(np.exp(1j * (cues - phases[target])).mean(1, keepdims=True)) > reach
    return np.stack([np.where(is_near, phases[target], cues)] * len(times))

def nothing(phases, scale=1e-9):
    return scale * np.ones((phases.shape[1],) * 2)

def blurred(phases, target, rng, width=1):
    return phases[target] + rng.normal(0, width, phases[target].shape)

def drawn(N, rng):
    upper = np.triu(rng.random((N, N)) < 0.7, 1)
    return upper | upper.T

def moved(cues, states):
    return 1 - np.cos(cues - states).mean(1)

def index_sem(trial, rng):
    return trial + rng.random(len(trial))
"""
SHORT = {"dynamics.cycles": 2, "threshold": 0.9, "seed": [1, 2]}
MODELS = {"dynamics.model": ["m.py:scaled", "kuramoto"], "parameters": {"gain": [0.1, 2]}}
SOURCES = {"cue.source": ["m.py:blurred", "target"]}
SEARCH = {"sigma": 3, "search": {"key": "sigma", "steps": 5}}


@pytest.fixture
def study(run):
    Path("m.py").write_text(FUNCTIONS)
    return lambda *out, **keys: run(*out, **SHORT | keys)


def curves(figure):
    return [line for line in figure.axes[0].lines if line.get_gid() == "curve"]


def legend(figure):
    texts = [text.get_text() for one in figure.legends for text in one.get_texts()]
    return [" ".join(text.split()) for text in texts if text != "transient"]


def test_each_measure_has_a_figure_and_an_error_and_no_code_runs(study, draw, plot):
    path = study(sigma=[0.5, 1, 1.5], measure=["m.py:moved", "m.py:index_sem"])
    Path("imported").unlink()
    drawings, tasks = draw(path), kuramem.load(path)
    with studies.opened(path) as opened:
        table = summary.table(opened)
    for name in ("moved", "index_sem"):
        figure, seeds = drawings[f"measure-{name}-vs-sigma"].figure, tasks.groupby("sigma")
        assert figure.axes[0].get_ylabel() == f"Mean of {name}"
        assert curves(figure)[0].get_ydata() == pytest.approx(seeds[f"measure.{name}"].mean())
        errors = table[f"± measure.{name}"].astype(float)
        assert list(errors) == pytest.approx(list(seeds[f"measure.{name}"].sem()), rel=0.05)
    assert sum(name.startswith("measure") for name in drawings) == 2
    assert "measure.index_sem" in kuramem.points(path)
    plot(path, "--column", "measure.moved", "--format", "svg", "-o", "figures")
    assert Path("figures/measure-moved-vs-sigma.svg").exists() and not Path("imported").exists()


def test_a_sampled_measure_is_no_key_in_the_exported_points(study, program):
    sampling = {"error": 0.2, "min_seeds": 3, "max_seeds": 4}
    path = study(sigma=[0.5, 1], seed=1, measure=["m.py:moved"], sampling=sampling)
    text = subprocess.check_output([program, "export", "--points", path], text=True)
    exported, points = pd.read_csv(io.StringIO(text)), kuramem.points(path)
    columns = ["measure.moved", "measure.moved_sem"]
    assert points[columns].to_numpy() == pytest.approx(exported[columns].to_numpy())
    assert sweep.keys(exported) == ["rule", "N", "C", "P", "sigma"]


def test_a_measure_in_a_search_is_said_to_be_of_the_last_run(study, draw):
    path = study(**SEARCH, P=[2, 3, 4], measure=["m.py:moved"])
    assert "each trial's last run" in draw(path)["measure-moved-vs-C"].caption


def test_the_built_in_model_is_drawn_beside_the_function(study, draw):
    models = {"dynamics.model": ["kuramoto", "m.py:scaled"]}
    drawings = draw(study(**MODELS | models, **SEARCH, P=[2, 4]))
    # The third starts a column, beside "Kuramoto", and so it keeps its function's name.
    names = ["Kuramoto", "m.py:scaled, gain = 0.1", "m.py:scaled, gain = 2"]
    assert legend(drawings["basin-edge"].figure) == names
    assert "Kuramoto equation or the model m.py:scaled" in drawings["basin-edge"].caption
    along = drawings["basin-edge-vs-parameters-gain"].figure
    is_level = [line.get_transform() != line.axes.transData for line in curves(along)]
    assert is_level == [True, False]


def test_a_caption_names_the_functions_in_place_of_what_they_replace(study):
    keys = {"dynamics.model": "scaled", "cue.source": "blurred", "graph.kind": "drawn"}
    path = study(**{key: f"m.py:{name}" for key, name in keys.items()}, rule="hebbian")
    caption = figures.caption(figures.r_curves(path))
    assert all(f"m.py:{name}" in caption for name in keys.values())
    assert not any(word in caption for word in ("Kuramoto", "a stored pattern", "lattice"))


def test_a_model_is_not_said_to_have_the_terms_of_the_built_in_equation(study):
    cases = [{"dynamics.temperature": 0.01}, {"dynamics.model": "m.py:scaled"}]
    path = study(cases=cases, N=24, P=3, sigma=[0.5, 3])
    figure = figures.r_curves(path)
    assert legend(figure) == ["Kuramoto, temperature = 0.01", "m.py:scaled", "cue"]
    assert "In the Kuramoto equation, the temperature is 0.01." in figures.caption(figure)
    assert list(kuramem.edges(path)["dynamics.integrator"].notna()) == [True, False]


def test_only_cues_from_the_target_have_a_dotted_line(study):
    path = study(**SOURCES, sigma=[0.5, 1])
    for source, count in ((None, 1), ("target", 1), ("m.py:blurred", 0)):
        figure = figures.r_curves(path, where=source and {"cue.source": source})
        assert sum(one.get_gid() == "cue" for one in figure.axes[0].collections) == count
        assert ("dotted" in figures.caption(figure)) == ("cue" in legend(figure)) == count


def test_the_two_sources_have_figures_of_their_own(study, draw):
    cases = [{"N": 64}, {"patterns.source": "alphabet", "patterns.size": "8x8"}]
    names = draw(study(**SOURCES, cases=cases, P=3, sigma=[0.5, 1]))
    assert {"R-vs-sigma-by-source", "R-vs-sigma-by-cue-source"} <= set(names)


@pytest.mark.parametrize(
    ("key", "keys"),
    [
        ("sigma", {"sigma": [0.25, 0.5, 0.75, 1, 2, 3]}),
        ("sigma", SEARCH),
        ("parameters.reach", {"parameters.reach": 1, "search.key": "parameters.reach"}),
    ],
)
def test_a_model_that_ignores_an_idle_network_has_an_edge(study, key, keys):
    model = {"dynamics.model": "m.py:oracle", "sigma": 1}
    for network in ({"rule": "m.py:nothing"}, {"P": 24}):
        path = study(f"{next(iter(network))}.h5", **model | keys | network)
        assert list(kuramem.edges(path, key)["status"]) == ["found"]


@pytest.mark.parametrize("keys", [{"sigma": [0, 0.2, 0.4, 0.6, 0.8]}, SEARCH])
def test_an_edge_is_only_doubted_if_a_function_gives_the_cues(study, keys):
    path = study(**SOURCES | keys | {"parameters.width": 0.2, "dynamics.cycles": 0.001})
    own, built_in = kuramem.edges(path).to_dict("records")
    assert (own["status"], own["caveat"]) == ("found", critical.UNKNOWN_CUE)
    assert built_in["status"] == critical.UNAIDED


def test_cues_that_never_pass_are_not_said_to_pass_unaided(study):
    found = kuramem.edges(study(**SOURCES, **SEARCH, rule="m.py:nothing"))
    assert list(found["status"]) == ["censored at the bottom of the bracket", critical.UNAIDED]


@pytest.mark.parametrize(("keys", "baseline"), [(MODELS, "kuramoto"), (SOURCES, "target")])
def test_the_built_in_value_is_the_default_baseline(study, keys, baseline):
    path, key = study(**keys, sigma=1), next(iter(keys))
    found, tasks = kuramem.compare(path, key), kuramem.load(path)
    is_baseline = tasks[key] == baseline
    expected = tasks["R"][~is_baseline].mean() - tasks["R"][is_baseline].mean()
    assert set(found["baseline"]) == {baseline} and set(found["caveat"]) == {""}
    assert found["difference"].mean() == pytest.approx(expected)
    assert f"baseline ({'Kuramoto' if keys is MODELS else 'cue source = target'})" in (
        figures.caption(figures.comparison(path, key))
    )


def test_under_a_model_unequal_fields_may_decide_the_result(study):
    keys = {"dynamics.model": ["kuramoto", "m.py:oracle"], "dynamics.cycles": 20}
    path = study(**keys, rule=["pseudoinverse", "m.py:nothing"], sigma=0)
    with pytest.warns(RuntimeWarning, match="in 1 of 2 comparisons"):
        assert list(kuramem.compare(path)["caveat"]) == ["", pairing.UNEQUAL_FIELDS]


@pytest.mark.parametrize(
    ("key", "name"),
    [("dynamics.model", "scaled"), ("cue.source", "blurred"), ("graph.kind", "drawn")],
)
def test_joined_edges_of_other_functions_or_other_code_share_no_fit(study, key, name):
    keys = SEARCH | {"N": [16, 24, 32], "C": 0.125, "rule": "hebbian", "trials": 1}
    paths = [study("plain.h5", **keys), study("own.h5", **keys, **{key: f"m.py:{name}"})]
    Path("m.py").write_text(FUNCTIONS + "\nCHANGED = True\n")
    paths.append(study("changed.h5", **keys, **{key: f"m.py:{name}"}))
    limits = kuramem.extrapolate(pd.concat(map(kuramem.edges, paths)))
    assert list(limits[key].str.contains(":")) == [False, True, True]
    assert limits[experiment.INPUTS].nunique() == 2


def test_an_older_file_has_the_built_in_model_and_cues(study):
    with studies.opened([OLD, study(**MODELS, **SOURCES)]) as opened:
        (_, old), _ = opened.by_file()
        assert set(old.tasks["dynamics.model"]) == {"kuramoto"}
        assert set(old.tasks["cue.source"]) == {"target"}


def test_only_what_changes_the_network_gives_it_more_figures(study, draw):
    keys = MODELS | SOURCES | {"seed": 1, "save": ["weights", "patterns"], "rule": "m.py:nothing"}
    path = study(**keys | {"parameters": {"gain": [0.1, 2], "scale": [1, 2]}})
    names = [name for name in draw(path) if name.startswith(("weights", "pattern"))]
    assert names == ["pattern-overlaps", *(f"weights_parameters-scale-{one}" for one in (1, 2))]
    with kuramem.Results(path) as results:
        assert np.array_equal(results.patterns(0), results.patterns(len(results.tasks) - 1))


def test_a_function_may_draw_another_graph_for_each_seed(study, draw):
    letters = {"source": "alphabet", "size": "8x8"}
    path = study(
        patterns=letters, P=2, rule="hebbian", graph={"kind": "m.py:drawn"}, save=["weights"]
    )
    assert {"weights_seed-1", "weights_seed-2"} <= set(draw(path))
