"""A rule's labelled results and its products with the links, and graphs that have labels."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from kuramem import Memory
from scipy import sparse

N = 8
RANDOM = np.random.default_rng(1)
PHASES, A, B = RANDOM.uniform(0, 6, (2, N)), RANDOM.random((N, 3)), RANDOM.random((3, N))
J, LINKS = A @ B, RANDOM.random((N, N)) < 0.6
NAMES, ORDER = list("abcdefgh"), [3, 0, 7, 1, 2, 6, 4, 5]
NAMED = pd.DataFrame(J, NAMES, NAMES)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def weights_of(result):
    return Memory(PHASES, {"rule": lambda phases: result}).weights


@pytest.mark.parametrize(
    "result",
    [
        NAMED.iloc[ORDER],
        pd.DataFrame(J).iloc[ORDER],
        xr.DataArray(J, {"to": NAMES, "from": NAMES}, ("to", "from"))[ORDER],
        (pd.DataFrame(A, NAMES).iloc[ORDER], pd.DataFrame(B, columns=NAMES).iloc[::-1]),
        (pd.DataFrame(A).iloc[ORDER], B),
        (pd.DataFrame(A, NAMES), B),
    ],
    ids=range(6),
)
def test_a_rule_s_rows_are_placed_by_label(result):
    np.testing.assert_allclose(weights_of(result), J)


@pytest.mark.parametrize(
    "result",
    [
        pd.DataFrame(J).iloc[ORDER, ORDER],
        pd.DataFrame(J).iloc[:, ORDER],
        pd.DataFrame(J, range(1, N + 1), range(1, N + 1)).iloc[::-1, ORDER],
        (A, pd.DataFrame(B).iloc[:, ORDER]),
    ],
    ids=range(4),
)
def test_columns_that_number_the_oscillators_are_sorted_with_a_warning(result):
    with pytest.warns(RuntimeWarning, match="numbers of the oscillators"):
        np.testing.assert_allclose(weights_of(result), J)


def test_labels_that_half_agree_are_refused_and_unrelated_ones_get_a_warning():
    with pytest.raises(ValueError, match="'z' labels a row but no column"):
        weights_of(NAMED.rename(index={"a": "z"}))
    with pytest.warns(RuntimeWarning, match="nothing in common"):
        np.testing.assert_allclose(weights_of(NAMED.add_prefix("from ")), J)


def test_a_graph_is_matched_by_name_to_the_weights_or_the_patterns():
    graph = pd.DataFrame(LINKS, NAMES, NAMES).iloc[::-1, ORDER]
    expected = Memory.from_weights(J, graph=LINKS).weights
    np.testing.assert_array_equal(Memory.from_weights(NAMED, graph=graph).weights, expected)
    hebbian = {"rule": "hebbian"}
    expected = Memory(PHASES, hebbian, graph=LINKS).weights
    for phases in (
        pd.DataFrame(PHASES, columns=NAMES),
        xr.DataArray(PHASES, {"n": NAMES}, ("p", "n")),
    ):
        np.testing.assert_array_equal(Memory(phases, hebbian, graph=graph).weights, expected)
    with pytest.raises(ValueError, match="do not match"):
        Memory.from_weights(NAMED, graph=graph.rename(index={"a": "z"}, columns={"a": "z"}))


def test_a_graph_of_numbered_oscillators_is_placed_by_those_numbers():
    expected, graph = Memory.from_weights(J, graph=LINKS).weights, pd.DataFrame(LINKS)
    np.testing.assert_array_equal(Memory.from_weights(J, graph=graph.iloc[ORDER]).weights, expected)
    with pytest.warns(RuntimeWarning, match="numbers of the oscillators"):
        found = Memory.from_weights(J, graph=graph.iloc[ORDER, ORDER]).weights
    np.testing.assert_array_equal(found, expected)
    shuffled = pd.DataFrame(J).iloc[ORDER, ORDER]
    found = Memory.from_weights(shuffled, graph=graph).weights
    np.testing.assert_array_equal(found, expected[np.ix_(ORDER, ORDER)])


def warnings_of(statement):
    def rule(phases, links):
        assert type(links) is sparse.csr_matrix
        variables = {"J": J.copy(), "links": links, "sparse": sparse}
        exec(statement, variables)
        return variables["J"]

    operators = dict(vars(sparse.spmatrix)), dict(vars(np.matrix))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", RuntimeWarning)
        Memory(PHASES, {"rule": rule}, graph=LINKS)
    assert operators == (dict(vars(sparse.spmatrix)), dict(vars(np.matrix)))
    return [str(one.message) for one in heard if one.category is RuntimeWarning]


@pytest.mark.parametrize(
    "statement",
    [
        "J = J * links",
        "J = links * J * links",
        "J *= links",
        "J = J * links.T",
        "J = J * links.astype(float).tocoo()",
        "J = sparse.csc_matrix(J) * links",
        "J = J * links.todense()",
    ],
)
def test_a_star_with_the_links_gets_one_warning(statement):
    (said,) = warnings_of(statement)
    assert "links.multiply" in said


@pytest.mark.parametrize(
    "statement",
    [
        "J = links.multiply(J)",
        "J = J * links.toarray()",
        "J = J @ links @ links.dot(J)",
        "J = 2 * links * 0.5",
        "J = links.astype(float) ** 2",
        "links * J[0], links.sum(1), links.mean(0)",
    ],
)
def test_other_uses_of_the_links_get_none(statement):
    assert warnings_of(statement) == []
