"""Sparse weights and graphs, as people save them."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from harness import call, read, refusal, run, write
from scipy import io, sparse

N = 12
STUDY = {"N": N, "P": 1, "sigma": 0.1, "trials": 1, "dynamics.cycles": 0, "save": "weights"}
RING = [(i, (i + 1) % N) for i in range(N)]
RNG = np.random.default_rng(3)
J = (RNG.random((N, N)) < 0.3) * (RNG.standard_normal((N, N)) + 1j * RNG.standard_normal((N, N)))


def given(path, **keys):
    return STUDY | {"rule": "given", "learning": {"weights": path, **keys}}


def graph(path):
    return STUDY | {"rule": "hebbian", "graph": {"kind": "file", "path": path}}


def assert_weights(paths, wanted):
    """Files of the same weights are one task, whatever their formats."""
    (task,) = run(given(paths))
    np.testing.assert_array_equal(task.links, (wanted != 0) | np.eye(N, dtype=bool))
    np.testing.assert_allclose(task.J, wanted, rtol=1e-15)


def save_matlab(path, matrix):
    columns = sparse.csc_matrix(matrix)
    with h5py.File(path, "w", userblock_size=512) as file:
        file["J/data"] = columns.data.view([("real", float), ("imag", float)])
        file["J/ir"], file["J/jc"] = columns.indices.astype("u8"), columns.indptr.astype("u8")
        file["J"].attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(N))


def lines(form, edges=RING):
    return "".join(form.format(*edge) + "\n" for edge in edges)


def test_every_format_gives_the_same_weights():
    paths = ["J.mtx", "J.mtx.gz", "J.mat", "blocks.npz"]
    for form in ("csr", "csc", "coo", "dia"):
        paths.append(f"{form}.npz")
        sparse.save_npz(paths[-1], sparse.csr_matrix(J).asformat(form), compressed=form != "csc")
    sparse.save_npz("blocks.npz", sparse.bsr_matrix(J, blocksize=(2, 3)))
    io.mmwrite("J.mtx", sparse.coo_matrix(J), precision=17)
    Path("J.mtx.gz").write_bytes(gzip.compress(Path("J.mtx").read_bytes()))
    save_matlab("J.mat", J)
    assert_weights(paths, J)
    (task,) = run(graph(paths))
    np.testing.assert_array_equal(task.links, (abs(J) + abs(J.T) + np.eye(N)) > 0)


@pytest.mark.parametrize(
    "matrix", [J + J.conj().T, J + J.T, (J - J.T).real, np.sign(J.real).astype(int)]
)
def test_matrix_market_s_symmetries_are_written_out(matrix):
    io.mmwrite("J.mtx", sparse.coo_matrix(matrix), precision=17)
    assert_weights("J.mtx", matrix)


def test_saved_sparse_weights_can_be_given():
    first = run(STUDY | {"graph": {"kind": "random", "degree": 5}}, out="first.h5")[0]
    study = given("first.h5", weights_dataset="networks/0/sparse_weights")
    np.testing.assert_array_equal(run(study)[0].J, first.J)
    assert "by rows" not in call("plan", write(study)).stderr


def test_edge_lists_are_one_graph():
    from_one = [(a + 1, b + 1) for a, b in RING]
    texts = [lines("{} {}"), lines("{},{},0.5"), lines("n{}\tn{}\t-1"), lines("{1} {0}", from_one)]
    texts += [lines("{} {} {{'weight': 2}}"), "# A ring.\n" + lines("{} {}") + lines("{1} {0}")]
    texts += ["source,target\n" + lines("n{},n{}"), "a,b\n" + lines("{},{}", from_one)]
    texts += [pd.DataFrame(RING, columns=["from", "to"]).to_csv()]
    np.save("edges.npy", RING)
    (task,) = run(graph(["edges.npy", *(write(text, f"{k}.csv") for k, text in enumerate(texts))]))
    np.testing.assert_array_equal(task.links, sum(np.roll(np.eye(N), k, 1) for k in (-1, 0, 1)))


def test_an_edge_list_s_weights_go_to_the_row_that_is_named_first():
    said = call("run", write(given(write(lines("{} {} 0.5"), "J.txt"))), "-o", "out.h5").stderr
    np.testing.assert_array_equal(read("out.h5")[0].J, np.roll(np.eye(N), 1, 1) / 2)
    assert "count from 0" in said and "every link acts one way" in said


def test_an_ambiguous_count_and_an_oscillator_with_no_links_are_named():
    said = call(
        "run", write(graph(write(lines("{} {}", RING[1:-1]), "g.txt"))), "-o", "out.h5"
    ).stderr
    assert "is taken to count from 0" in said and "1 of 12 oscillators has no links" in said


BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines("{} {}") + "3 13\n", "(3, 13) is out of range"),
        (lines("{} {}") + "3 12\n", "from 0 to 12"),
        (lines("{} {}") + "3 -1\n", "(3, -1) is out of range"),
        (lines("n{} n{}") + "n3 other\n", "'other' is one name more"),
        (BANNER + "12 12 1\n0 1 1\n", "indices run from 1 to 12"),
        (BANNER + "12 12 2\n2 1 1\n", "declares 2"),
        (BANNER + "13 13 1\n2 1 1\n", "13 x 13, but the patterns have N = 12"),
        (lines("0 1 1 0", [()] * 4), "a graph of 4 oscillators"),
    ],
)
def test_a_wrong_graph_is_refused(text, words):
    assert words in refusal(graph(write(text, "g.txt")))


def test_lists_that_disagree_and_weights_that_are_not_finite_are_refused():
    np.savez("J.npz", format="csr", shape=[N, N], data=[1.0], indices=[0], indptr=[0] + [2] * N)
    assert "do not agree" in refusal(given("J.npz"))
    sparse.save_npz("J.npz", sparse.eye(N).tocsr() * np.nan)
    assert "NaN" in refusal(given("J.npz"))


@pytest.mark.parametrize(
    ("banner", "encoding"),
    [
        ("%MatrixMarket matrix coordinate real general", "utf-8"),
        ("%%matrixmarket MATRIX Coordinate double general", "utf-8"),
        ("%%MatrixMarket matrix coordinate unsigned-integer general", "utf-8-sig"),
        ("\n % MatrixMarket matrix coordinate integer general", "utf-16"),
    ],
)
def test_matrix_market_is_known_by_any_spelling_of_its_banner(banner, encoding):
    wanted = np.zeros((N, N))
    wanted[1, 0], wanted[2, 4] = 3, 7
    assert_weights(write(f"{banner}\n12 12 2\n2 1 3\n3 5 7\n".encode(encoding), "J.txt"), wanted)


def save_group(matrix, datasets=(), attributes=()):
    with h5py.File("J.h5", "w") as file:
        group = file.create_group("J")
        group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
        group.update(datasets)
        group.attrs.update(attributes)
    return "J.h5"


@pytest.mark.parametrize("mark", ["csc", np.bytes_("csc"), [b"CSC"], "csr"])
@pytest.mark.parametrize("holder", ["datasets", "attributes"])
def test_an_hdf5_group_s_format_is_honoured(mark, holder):
    matrix = sparse.csr_matrix(J) if mark == "csr" else sparse.csc_matrix(J)
    path = save_group(matrix, **{holder: {"format": mark}})
    assert_weights(path, J)
    assert "by rows" not in call("plan", write(given(path))).stderr


def test_an_hdf5_group_that_states_no_format_or_two_is_named():
    path = save_group(sparse.csr_matrix(J))
    assert_weights(path, J)
    assert call("plan", write(given(path))).stderr.count("by rows or by columns") == 1
    assert "by rows" not in call("plan", write(graph(path))).stderr
    save_group(sparse.csr_matrix(J), {"format": "csc"}, {"format": "csr"})
    assert "both as csr and as csc" in refusal(given(path))
