"""Graphs and sparse weights in `Memory`, in results and in figures."""

from pathlib import Path

import kuramem
import numpy as np
import pandas as pd
import pytest
from kuramem import plot
from kuramem.plot import measures
from scipy import sparse

STUDY = {"patterns.size": "12x15", "P": 3, "sigma": 0.8, "trials": 2}
SAVE = {"save": ["patterns", "weights", "states"]}
LATTICE = {"kind": "lattice", "radius": 3}
PHASES = np.random.default_rng(1).uniform(0, 6, (2, 20))
RING = sparse.diags([1.0] * 4, [1, 2, 3, 4], (20, 20))


def local(phases, links):
    X = np.exp(1j * phases)
    assert links.dtype == bool and not links.diagonal().any()
    return links.multiply(X.conj().T @ X / links.sum(1).mean())


def factors(phases):
    X = np.exp(1j * phases)
    return X.conj().T / 30, X


@pytest.mark.parametrize("rule", ["pseudoinverse", local, factors])
@pytest.mark.parametrize("graph", [LATTICE | {"rewire": 0.2}, {"kind": "random", "degree": 25}])
def test_a_memory_on_a_graph_is_the_study_s_network(rule, graph):
    settings = {"rule": rule, "graph": graph, "seed": 4}
    kuramem.run(STUDY | SAVE | settings, "out.h5", quiet=True)
    with kuramem.Results("out.h5") as results:
        memory = kuramem.Memory(results.patterns(0).reshape(3, 12, 15), settings)
        J = results.sparse_weights(0)
        assert 20 < J.nnz / 180 < 30 and abs(memory.sparse_weights - J).max() < 1e-9
        np.testing.assert_allclose(memory.weights, results.weights(0), atol=1e-9)
        np.testing.assert_allclose(memory.retrieve(results.initial(0)), results.final(0), atol=1e-4)


def test_a_memory_takes_a_graph_as_a_matrix_or_a_file():
    sparse.save_npz("ring.npz", RING)
    wanted = kuramem.Memory(PHASES, graph=RING).weights
    np.testing.assert_array_equal(wanted != 0, abs(np.subtract.outer(*[range(20)] * 2)) <= 4)
    for graph in (RING.T.tolil(), RING.toarray(), {"kind": "file", "path": "ring.npz"}):
        np.testing.assert_array_equal(kuramem.Memory(PHASES, {"graph": graph}).weights, wanted)
    cut = kuramem.Memory.from_weights(np.ones((20, 20)), graph=RING)
    np.testing.assert_array_equal(cut.weights, wanted != 0)


def test_a_wrong_graph_is_refused_and_a_poor_one_gets_a_warning():
    with pytest.raises(ValueError, match="it has 5 oscillators"):
        kuramem.Memory(PHASES, graph=np.eye(5))
    with pytest.raises(ValueError, match=r"graph\.kind cannot go with"):
        kuramem.Memory(PHASES, {"graph.kind": "lattice"}, graph=RING)
    with pytest.raises(ValueError, match="not finite"):
        kuramem.Memory.from_weights(RING * np.nan)
    with pytest.raises(ValueError, match="not sparse"):
        _ = kuramem.Memory(PHASES).sparse_weights
    with pytest.warns(RuntimeWarning, match="18 of 20 oscillators have no links"):
        kuramem.Memory(PHASES[:1], graph=sparse.eye(20, k=19))


def test_sparse_weights_stay_sparse():
    n = 200_000
    chain = sparse.diags([0.5, 0.5], [-1, 1], (n, n))

    def rule(phases):
        return chain

    memory = kuramem.Memory.from_weights(chain, {"dynamics.cycles": 0.5})
    assert memory.shape == (n,) and abs(memory.sparse_weights - chain).max() == 0
    study = {"N": n, "P": 1, "sigma": 0, "trials": 1, "dynamics.cycles": 0}
    assert kuramem.run(study | {"rule": rule}, quiet=True)["R"][0] == pytest.approx(1)


@pytest.fixture(scope="module")
def kinds(tmp_path_factory):
    path = tmp_path_factory.mktemp("kinds") / "out.h5"
    graph = {"kind": ["complete", "lattice", "random"], "radius": [2, 3], "degree": [12, 20, 30]}
    study = (
        STUDY | SAVE | {"graph": graph, "sigma": [0.5, 1.5, 3], "seed": [1, 2], "threshold": 0.9}
    )
    kuramem.run(study | {"rule": "diederich-opper-2"}, path, quiet=True)
    return path


def test_any_part_of_sparse_weights_can_be_read(kinds):
    with kuramem.Results(kinds) as results:
        row = results.tasks.index[-1]
        J = results.sparse_weights(row).toarray()
        for part in np.s_[3, 5:9, -1, 4:4, :], np.s_[::7, 2::3], np.s_[4, 4], np.s_[9:20, 5]:
            for one in part if len(part) > 2 else [part]:
                np.testing.assert_array_equal(results.weights(row, one), J[one])
        np.fill_diagonal(J, 0)
        counts = 36 - 6 * np.eye(30)
        modulus, mean = measures.block_weights(results, row, 6)
        np.testing.assert_allclose(modulus * counts, abs(J).reshape(30, 6, 30, 6).sum((1, 3)))
        np.testing.assert_allclose(mean * counts, J.reshape(30, 6, 30, 6).sum((1, 3)))


def test_edges_keep_graphs_apart(kinds):
    found = kuramem.edges(kinds)
    assert found["graph.kind"].tolist() == ["complete", *["lattice"] * 2, *["random"] * 3]
    assert set(found["seeds"]) == {2} and found["graph.periodic"].isna().sum() == 4


def test_every_figure_of_several_kinds_can_be_drawn(kinds, draw):
    drawings = draw(kinds)
    for name in {name.split("_")[0]: name for name in drawings}.values():
        assert not {"-inf", "nan"} & set(drawings[name].caption.replace(",", "").split())
    figure = plot.r_curves(kinds, by="graph.kind")
    names = [text.get_text() for one in figure.legends for text in one.get_texts()]
    assert names[:3] == ["all pairs", "lattice, radius = 2", "lattice, radius = 3"]
    assert "a lattice of radius 2 or 3 with open edges" in plot.caption(figure)
    plot.gallery.write_figures(kinds, Path(), 0)
    assert pd.read_csv("basin-edge.csv")["graph.degree"].isna().sum() == 3
