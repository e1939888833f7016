"""A user's own model, cue source, measure and graph, in studies."""

import json
import os
import shutil
import signal
from pathlib import Path

import h5py
import kuramem
import model
import numpy as np
import own
import pytest
import yaml
from harness import (
    ARRAYS,
    PROJECT,
    assert_identical,
    call,
    is_alive,
    read,
    refusal,
    run,
    started,
    status,
    wait_until,
    write,
)
from scipy import special
from scipy.integrate import solve_ivp
from studies import stop_midway

EXAMPLES = PROJECT / "input/equations"
SINE = {"dynamics.model": "own.py:sine"}
SMALL = {"N": 40, "P": 5, "sigma": [0.6, 1.3], "trials": 4, "save": ARRAYS}
# Each task has two batches and a short third, and each role draws random numbers.
ALL_ROLES = SMALL | {"trials": 27, "seed": [1, 2], "dynamics.cycles": 1, "samples": 4}
ALL_ROLES |= {"cue.source": "own.py:blend", "measure": ["time", "own.py:travel"]}
ALL_ROLES |= {"graph.kind": "own.py:small_world", "rule": "hebbian", "learning.field": 1}
ALL_ROLES |= {"dynamics.model": ["kuramoto", "own.py:sine"], "parameters.heat": [0, 0.05]}
ALL_ROLES |= {"save": [*ARRAYS, "overlaps", "trajectories"]}


@pytest.fixture(autouse=True)
def own_file():
    shutil.copy(own.__file__, "own.py")


def code(text):
    write(f"import os, time\nfrom pathlib import Path\nimport numpy as np\n{text}", "mine.py")


def assert_same(tasks, others):
    assert_identical(tasks, others)
    for name in ("measure.travel", "measure.travel_sem"):
        assert [task[name] for task in tasks] == [task[name] for task in others]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"P": 25},  # J is the identity less a projector.
        {"P": 40},  # J is the identity.
        {"rule": "storkey", "learning.field": 2},
        {"rule": "diederich-opper-2", "learning.weight_bits": 5},
        {"rule": "hebbian", "graph": {"kind": "random", "degree": 20}, "learning.field": 1},
    ],
)
@pytest.mark.parametrize("builder", ["local", "distributed"])
def test_the_sine_as_a_function_is_the_built_in_model(keys, builder):
    study = SMALL | keys | {"compute.builder": builder, "measure": "time", "threshold": 0.95}
    study["save"] = [*ARRAYS, "trajectories"]
    tight = {"dynamics": {"tolerance": 1e-7, "precision": "double"}}
    for task, twin in zip(run(study | SINE, 2), run(study | tight, 2), strict=True):
        np.testing.assert_allclose(task.initial, twin.initial, atol=1e-6)
        np.testing.assert_array_equal(task.J, twin.J)
        for name in ("trajectories", "rho", "rho_half", "energy"):
            assert abs(getattr(task, name) - getattr(twin, name)).mean(0).max() < 1e-3
        np.testing.assert_allclose(task.time, twin.time, rtol=0.02, atol=0.02)


def test_a_strong_j_s_brief_passage_is_timed():
    study = {"N": 100, "P": 10, "sigma": 0.5, "trials": 2, "rule": "hebbian", "threshold": 0.9}
    study |= {"measure": "time", "dynamics.cycles": 0.5}
    (task,), (twin,) = run(study | SINE), run(study | {"dynamics.tolerance": 1e-6})
    assert twin["retrieved"] < 0.5 < np.isfinite(twin.time).mean()
    np.testing.assert_allclose(task.time, twin.time, rtol=0.05, atol=1e-4)


def test_each_measure_has_its_own_random_numbers_and_is_exported():
    code("def a(target, rng): return rng.random(len(target))\nis_semicircle = a")
    task, _ = run(SMALL | {"measure": ["mine.py:a", "mine.py:is_semicircle"]})
    assert task["measure.a"] != task["measure.is_semicircle"]
    assert "measure.is_semicircle," in call("export", "--points", "out.h5").stdout


def test_a_model_is_given_what_the_contract_says():
    code("""
def spy(cues, times, field, force, weights, hidden, phases, target, trial, N, P, links):
    np.savez("given", cues=cues, times=times, J=weights.toarray(), hidden=hidden, phases=phases,
             indices=[target, trial], sizes=[N, P], links=links.toarray(), force=force(cues),
             field=field(np.exp(-1j * cues)))
    return np.broadcast_to(cues, (len(times), *cues.shape))
""")
    study = SMALL | {"dynamics.model": "mine.py:spy", "dynamics.precision": "double", "sigma": 0}
    study |= {"cue": {"occlude": 0.3, "hole": "block"}, "graph.kind": "own.py:small_world"}
    (task,) = run(study | {"rule": "diederich-opper-2", "learning.diagonal": "keep"})
    given, w = np.load("given.npz"), np.exp(-1j * task.initial)
    np.testing.assert_array_equal(given["cues"], task.initial)
    np.testing.assert_array_equal(given["phases"], task.alpha)
    np.testing.assert_array_equal(given["indices"], np.divmod(range(20), 4))
    np.testing.assert_array_equal(given["hidden"], task.initial != task.alpha.repeat(4, 0))
    np.testing.assert_array_equal(given["links"], task.links & ~np.eye(40, dtype=bool))
    assert list(given["sizes"]) == [40, 5] and list(given["times"]) == [10 * np.pi, 20 * np.pi]
    np.testing.assert_allclose(given["J"], task.J, atol=1e-14)
    np.testing.assert_allclose(given["field"], w @ task.J.T, atol=1e-13)
    np.testing.assert_allclose(given["force"], -(w.conj() * (w @ task.J.T)).imag, atol=1e-13)


def test_a_temperature_gives_the_mean_field_s_overlap():
    study = {"N": 1000, "P": 1, "sigma": 0, "trials": 64, "dynamics.cycles": 3}
    (task,) = run(study | SINE | {"parameters.heat": 0.25})
    overlap = 1.0
    for _ in range(200):
        overlap = special.i1(overlap / 0.25) / special.i0(overlap / 0.25)
    assert abs(task["R"] - overlap) < 3e-3 + 3 * task["R_sem"]


@pytest.mark.parametrize("heat", [0, 0.05])
def test_measures_and_saved_arrays_change_no_result(heat):
    study = SMALL | SINE | {"parameters.heat": heat, "dynamics.cycles": 2}
    more = {"measure": ["time", "own.py:travel"], "save": [*ARRAYS, "trajectories"], "samples": 7}
    assert_identical(run(study), run(study | more), but=["time", "trajectories"])


def test_a_measure_leaves_the_trials_as_they_are_and_has_an_error():
    study = SMALL | {"trials": 30, "measure": ["ending", "stability"]}
    plain, tasks = run(study), run(study | {"measure": [*study["measure"], "own.py:travel"]}, 2)
    assert_identical(tasks, plain)
    with h5py.File("out.h5") as file:
        stored = file["trials/measure.travel"][:].reshape(2, -1)
    for task, values in zip(tasks, stored, strict=True):
        np.testing.assert_allclose(values, model.overlap(task.final, task.initial), atol=1e-6)
        assert task["measure.travel"] == pytest.approx(values.mean())
        assert task["measure.travel_sem"] == pytest.approx(values.std(ddof=1) / 150**0.5)


def test_a_cue_source_takes_the_target_s_place_before_the_noise():
    code("def before(phases, target): return phases[target - 1]")
    study = SMALL | {"cue.flip": 0.1, "dynamics.precision": "double"}
    for task, twin in zip(run(study | {"cue.source": "mine.py:before"}), run(study), strict=True):
        change = (np.roll(task.alpha, 1, 0) - task.alpha).repeat(4, 0)
        np.testing.assert_allclose(task.initial - twin.initial, change, atol=1e-12)
        np.testing.assert_allclose(task.rho, model.overlap(task.final, task.alpha.repeat(4, 0)))


def test_a_search_takes_the_built_in_model_s_steps():
    study = SMALL | {"sigma": 3, "search": {"key": "sigma", "steps": 6}, "trials": 16}
    (task,), (twin,) = run(study | SINE), run(study)
    assert np.mean(task.critical == twin.critical) > 0.95


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    shutil.copy(own.__file__, folder)
    call("run", write(ALL_ROLES, folder / "study.yaml"), "-o", folder / "whole.h5")
    return read(folder / "whole.h5")


def test_ranks_and_kills_change_nothing(whole):
    assert_same(run(ALL_ROLES, 3), whole)
    stop_midway("run", "study.yaml", beyond=200)
    call("run", "study.yaml", "-o", "job.h5", ranks=2)
    assert_same(read("job.h5"), whole)


def test_a_batch_of_which_a_part_is_lost_ends_the_same(whole):
    run(ALL_ROLES)
    with h5py.File("out.h5", "r+") as file:
        file["tasks/done"][:] = 0
        file["trials/rho"][5::50] = np.nan
    call("run", "study.yaml", "-o", "out.h5", ranks=2)
    assert_same(read("out.h5"), whole)


def test_shards_merge_to_the_whole(whole):
    for shard in range(2):
        call("run", write(ALL_ROLES), "-o", f"{shard}.h5", "--shard", f"{shard}/2")
    call("merge", "-o", "all.h5", "0.h5", "1.h5")
    assert_same(read("all.h5"), whole)


def test_more_trials_keep_the_finished_ones():
    study = SMALL | SINE | {"parameters.heat": 0.05, "dynamics.cycles": 1, "sigma": 1}
    (first,) = run(study)
    assert "other batches" in call("run", write(study | {"trials": 20}), "-o", "out.h5").stderr
    (task,) = read("out.h5")
    np.testing.assert_array_equal(task.rho.reshape(5, 20)[:, :4].ravel(), first.rho)
    np.testing.assert_allclose(task.rho, model.overlap(task.final, task.alpha.repeat(20, 0)), 1e-6)


def test_sampling_and_a_search_along_a_parameter_work_together():
    study = {"N": 30, "P": 1, "sigma": 0, "threshold": 0.8, "trials": 4, "dynamics.cycles": 1}
    study |= {"parameters.heat": 0.6, "search": {"key": "parameters.heat", "steps": 4}}
    run(study | SINE | {"sampling": {"error": 0.03, "min_seeds": 4}}, 2)
    (found,) = kuramem.edges("out.h5").itertuples()
    assert abs(found.critical - 0.28) < 0.06 and found.error <= 0.03


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        *(
            ({f"dynamics.{key}": 0.1}, f"dynamics.{key}")
            for key in ("temperature", "injection", "frequency_spread", "phase_lag")
        ),
        ({"measure": "ending"}, "ending"),
        ({"measure": "stability"}, "stability"),
        ({"save": "spectra"}, "spectra"),
        ({"learning.order": 2, "save": []}, "learning.order"),
        ({"patterns.source": "surrogate"}, "surrogate"),
        ({"compute.layout": "split"}, "split"),
    ],
)
def test_what_a_model_cannot_do_is_refused_by_name(keys, name):
    message = refusal(SMALL | SINE | keys)
    assert "dynamics.model own.py:sine cannot go with" in message and name in message


def test_measures_need_their_parameters_and_names_of_their_own():
    code("def travel(states, scale): return scale * states[:, 0]")
    assert "needs parameters.scale" in refusal(SMALL | {"measure": "mine.py:travel"})
    both = {"measure": ["own.py:travel", "mine.py:travel"], "parameters.scale": 1}
    assert "would share a column" in refusal(SMALL | both)


MISTAKES = {
    "dynamics.model": [
        ("{}['my mistake']", "KeyError: 'my mistake'"),
        ("cues", "returned the shape (20, 40); expected phases for each of the times"),
        ("np.exp(1j * solve(lambda t, y: 0 * y, cues))", "return -np.angle(w)"),
        ("np.nan * solve(lambda t, y: 0 * y, cues)", "phases[0, 0, 0] = nan"),
        ("solve(lambda t, y: np.log(1 - t) + 0 * y, cues)", "NaN or infinite at t"),
        ("solve(lambda t, y: 1 + y**2, cues)", "no step that is short enough"),
        ("solve(lambda t, y: y[0], cues)", "the velocity has the shape (40,)"),
        ("solve(lambda t, y: 1j * y, cues)", "the velocity is of complex128"),
        ("solve(lambda t, y: y, cues, temperature=-1)", "a temperature of 0 or more"),
        ("os._exit(7)", "exited with status 7"),
    ],
    "cue.source": [("phases", "the shape (5, 40); expected phases of the shape (20, 40)")],
    "measure": [
        ("states.mean()", "the shape (); expected 20 real numbers"),
        ("states[:, 0] * np.inf", "must be finite"),
    ],
}
WORKING = {
    "dynamics.model": ("cues, solve", "solve(lambda t, y: 0 * y, cues)"),
    "cue.source": ("phases, target", "phases[target]"),
    "measure": ("states", "states[:, 0]"),
}


@pytest.mark.parametrize(
    ("key", "mistake", "words"), [(key, *row) for key, rows in MISTAKES.items() for row in rows]
)
def test_a_mistake_gets_one_message_and_loses_nothing(key, mistake, words):
    arguments, result = WORKING[key]
    code(f"def f({arguments}, P):\n    if P == 5 and Path('armed').exists():\n"
         f"        return {mistake}\n    return {result}\n")  # fmt: skip
    study = SMALL | {key: "mine.py:f", "sigma": 1}
    (earlier,) = run(study | {"P": 4})
    Path("armed").touch()
    done = call("run", write(study | {"P": [4, 5]}), "-o", "out.h5", ranks=2, expect=1)
    assert done.stderr.count("kuramem: error") == 1 and words in done.stderr
    assert "N = 40, P = 5, seed 1, sigma = 1: mine.py:f" in done.stderr
    assert "failed:\n" not in done.stderr or 'mine.py", line 6, in f' in done.stderr
    assert "scipy" not in done.stderr
    assert_identical(read("out.h5")[:1], [earlier])
    Path("armed").unlink()
    call("run", "study.yaml", "-o", "out.h5")
    assert status("out.h5")["state"] == "finished"


def test_a_stop_signal_ends_a_model_at_once():
    code("def f(cues):\n    Path('pid.part').write_text(str(os.getpid()))\n"
         "    os.rename('pid.part', 'pid')\n    time.sleep(1000)\n")  # fmt: skip
    with started("run", write(SMALL | {"dynamics.model": "mine.py:f"}), "-o", "out.h5") as process:
        wait_until(Path("pid").exists)
        os.kill(process.pid, signal.SIGUSR1)
        assert process.wait(60) == 75
    assert not is_alive(int(Path("pid").read_text()))


@pytest.mark.parametrize("key", ["dynamics.model", "cue.source", "measure", "graph.kind"])
def test_changed_code_is_noticed_in_every_role(key):
    name = {"dynamics.model": "sine", "cue.source": "blend", "measure": "travel"}
    study = SMALL | {key: f"own.py:{name.get(key, 'small_world')}", "rule": "hebbian", "P": 2}
    study["dynamics.cycles"] = 0.1
    run(study)
    with Path("own.py").open("a") as file:
        file.write("\nCHANGED = 1\n")
    assert (
        f"the code of {study[key]} has changed"
        in call("run", write(study | {"sigma": [0.6, 1.3, 2]}), "-o", "out.h5", expect=2).stderr
    )


def test_reading_a_result_runs_no_code():
    run(SMALL | SINE | {"measure": "own.py:travel"})
    Path("own.py").write_text("open('ran', 'w')")
    assert "measure.travel_sem" in call("export", "out.h5").stdout
    assert len(kuramem.points("out.h5")) == 2 and not Path("ran").exists()


def test_a_generator_outside_the_function_gets_one_warning():
    code("mine = np.random.default_rng()\ndef f(target): return mine.random(len(target))")
    said = call(
        "run", write(SMALL | {"measure": ["mine.py:f", "own.py:travel"]}), "-o", "out.h5", ranks=2
    ).stderr
    assert said.count("draws from mine, a generator made outside it") == 1


@pytest.mark.parametrize(
    "graph",
    [
        "np.roll(np.eye(N), 1, 0)",
        "sparse.csr_array(np.roll(np.eye(N), 1, 0) + np.eye(N))",
        "nx.cycle_graph(N)",
        "nx.DiGraph([(k % N + 1, k) for k in range(N, 0, -1)])",
        "nx.MultiGraph([(str(k), str((k + 1) % N)) for k in range(N - 1, -1, -2)] * 2"
        " + [(str(k), str(k + 1)) for k in range(0, N, 2)])",
        "nx.Graph([(f'n-{k}', f'n-{(k + 1) % N}') for k in np.arange(N) * 7 % N])",
        "nx.Graph([(divmod(k, 4), divmod((k + 1) % N, 4)) for k in np.arange(N) * 7 % N])",
        "nx.Graph([(k / 2 - 3, (k + 1) % N / 2 - 3) for k in np.arange(N) * 7 % N])",
        "nx.Graph([*nx.cycle_graph(N).edges, (0, 5, {'weight': 0})])",
    ],
)
def test_a_graph_is_read_in_each_form(graph):
    code(f"import networkx as nx\nfrom scipy import sparse\ndef f(N): return {graph}")
    task, _ = run(SMALL | {"graph.kind": "mine.py:f", "rule": "hebbian", "dynamics.cycles": 0})
    np.testing.assert_array_equal(task.links, sum(np.roll(np.eye(40), k, 0) for k in (-1, 0, 1)))


def test_nodes_with_names_get_a_warning():
    code("import networkx as nx\ndef f(): return nx.cycle_graph('fabcde')")
    study = {"N": 6, "P": 1, "sigma": 1, "rule": "hebbian", "graph.kind": "mine.py:f"}
    assert "'f' is oscillator 0" in call("run", write(study), "-o", "out.h5").stderr


def test_seeds_with_graphs_of_unlike_sizes_are_one_point():
    tasks = run(SMALL | {"graph.kind": "own.py:small_world", "seed": [1, 2, 3], "sigma": 1})
    assert len({task.links.sum() for task in tasks}) > 1
    assert len(call("export", "--points", "out.h5").stdout.splitlines()) == 2


def test_a_search_along_a_graph_s_parameter_is_planned_for_its_larger_end():
    code("from scipy import sparse\ndef f(N, reach):\n"
         "    return sparse.diags([1] * int(reach), range(1, 1 + int(reach)), (N, N))")  # fmt: skip
    study = {"N": 5000, "P": 2, "sigma": 1, "rule": "hebbian", "graph.kind": "mine.py:f"}
    search = {"parameters.reach": 2, "search": {"key": "parameters.reach", "from": 100}}
    assert plan(study | search)["node_bytes"] > plan(study | {"parameters.reach": 90})["node_bytes"]


def test_a_graph_of_another_size_is_refused():
    code("import networkx as nx\ndef f(): return nx.cycle_graph(7)")
    assert "a graph of 7 nodes, but N is 40" in refusal(SMALL | {"graph.kind": "mine.py:f"})


def test_a_graph_whose_data_file_has_changed_is_noticed():
    code("def f(N): return np.roll(np.eye(N), int(Path('shift').read_text()), 0)")
    study = SMALL | {"graph.kind": "mine.py:f", "rule": "hebbian", "dynamics.cycles": 0}
    write("1", "shift")
    run(study)
    write("2", "shift")
    done = call("run", write(study | {"trials": 5}), "-o", "out.h5", expect=1)
    assert "mine.py:f returns other values" in done.stderr


def test_a_graph_file_that_is_refused_points_to_a_function():
    write("<?xml version='1.0'?><graphml/>", "graph.graphml")
    study = SMALL | {"graph": {"kind": "file", "path": "graph.graphml"}}
    assert "graph.kind: mine.py:read" in refusal(study)


def plan(study):
    return json.loads(call("plan", write(study), "--json", "--ranks", 1).stdout)


def test_a_plan_allows_for_a_model():
    study = {"N": 2000, "C": 0.25, "sigma": 1, "trials": 4}
    assert plan(study | SINE)["node_bytes"] > plan(study)["node_bytes"] + 2000 * 500 * 32


def test_functions_of_a_notebook_work_in_every_role(whole):
    functions = {"cue.source": own.blend, "graph.kind": own.small_world}
    functions |= {"dynamics.model": ["kuramoto", own.sine], "measure": ["time", own.travel]}
    table = kuramem.run(ALL_ROLES | functions, ranks=2, quiet=True)
    for name in ("R", "measure.travel"):
        assert list(table[name]) == [task[name] for task in whole]


# ---- The examples


def example(name):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    return yaml.safe_load(Path(f"{name}.yaml").read_text())


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_an_example_runs_without_a_warning(name):
    example(name)
    said = call("run", f"{name}.yaml", "-o", "out.h5", ranks=2).stderr
    assert "warning" not in said and status("out.h5")["state"] == "finished"


def sines(J, phi):
    return -(J * np.exp(1j * (phi[:, None] - phi))).imag.sum(1)


def stuart_landau(t, y, task):
    radii, phi = y.reshape(2, -1)
    pull = (task.J * radii * np.exp(1j * (phi[:, None] - phi))).sum(1)
    return np.r_[pull.real - radii + 0.5 * (1 - radii**2) * radii, -pull.imag / radii]


def with_mass(t, y, task):
    speeds, phi = y.reshape(2, -1)
    return np.r_[(sines(task.J, phi) - speeds) / 2, speeds]


def square(t, phi, task):
    waves = np.tanh(3 * np.sin(phi[:, None] - phi + np.angle(task.J))) / np.tanh(3)
    return -(abs(task.J) * waves).sum(1)


def four_bodies(t, phi, task):
    """It descends the energy −(N/4) Σ |m|⁴ times the strength, by differences."""
    shifted = phi + 1e-5 * np.eye(len(phi)) * np.array([1, -1])[:, None, None]
    energy = -len(phi) / 4 * (model.overlap(shifted[:, :, None], task.alpha) ** 4).sum(-1)
    return sines(task.J, phi) - 0.5 * (energy[0] - energy[1]) / 2e-5


# Each has its parameter, its equation in other variables, and the start of any further variable.
EQUATIONS = {
    "amplitudes": ({"gain": 0.5}, stuart_landau, 1),
    "inertia": ({"mass": 2}, with_mass, 0),
    "square_wave": ({"sharpness": 3}, square, None),
    "quartic": ({"strength": 0.5}, four_bodies, None),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_an_example_follows_an_independent_integration(name):
    parameters, velocity, other = EQUATIONS[name]
    example(name)
    study = {"N": 16, "P": 3, "sigma": 0.8, "trials": 2, "save": ARRAYS, "parameters": parameters}
    (task,) = run(study | {"dynamics": {"model": f"{name}.py:{name}", "cycles": 0.7}})
    assert task["R"] < 0.9999
    for cue, final in zip(task.initial, task.final, strict=True):
        start = np.r_[[] if other is None else np.full(16, other), cue]
        exact = solve_ivp(velocity, (0, 1.4 * np.pi), start, "DOP853", args=[task], rtol=1e-8)
        np.testing.assert_allclose(np.exp(1j * final), np.exp(1j * exact.y[-16:, -1]), atol=3e-3)


def test_a_ramp_without_couplings_has_its_closed_form():
    study = example("ramp") | {"N": 20, "C": 1, "patterns": {}, "sigma": 1, "save": "states"}
    (task,) = run(study | {"parameters": {"peak": 0.02}})
    shrinking = np.exp(-0.02 * 20 * np.pi)
    exact = np.arctan2(np.sin(task.initial) * shrinking, np.cos(task.initial))
    np.testing.assert_allclose(np.exp(1j * task.final), np.exp(1j * exact), atol=2e-3)


def test_clamped_pixels_stay_and_complete_what_free_ones_lose():
    study = example("clamp") | {"cue": {"occlude": 0.6, "hole": "scattered"}, "save": ARRAYS}
    free, clamped = run(study)
    np.testing.assert_array_equal((clamped.final == clamped.initial).sum(1), 80)
    assert clamped["R"] > 0.999 and free["R"] < 0.7


def test_the_classifier_prints_the_nearest_neighbour_beside_the_memory():
    study = example("classify") | {"P": 15, "save": ARRAYS}
    said, tasks = call("run", write(study), "-o", "out.h5").stderr, read("out.h5")

    def share(states, task):
        nearest = model.overlap(states[:, None], task.alpha).argmax(1)
        return np.mean(nearest % 3 == np.arange(6).repeat(10) % 3)

    memory, baseline = (
        np.mean([share(getattr(task, when), task) for task in tasks])
        for when in ("final", "initial")
    )
    (line,) = (line for line in said.splitlines() if " memory " in line)
    assert f"memory {memory:.4g} +-" in line and f"nearest_neighbour {baseline:.4g} +-" in line
    assert baseline > 0.6
