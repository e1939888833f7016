"""A user's function as the graph."""

import numpy as np
import pytest
from harness import call, plan, refusal, run, write
from roles import SMALL, code

pytestmark = pytest.mark.usefixtures("own_file")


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
    searched, fixed = (plan(study | k, "--ranks", 1) for k in (search, {"parameters.reach": 90}))
    assert searched["node_bytes"] > fixed["node_bytes"]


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
