"""Turns what a user's graph function returns into a list of links."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from . import Array, Refusal
from .calling import Call, Function
from .checks import checked_weights
from .labels import Labels, labels_of
from .sparse import ELEMENT, elements

# A sign belongs to a number only at the start of a word, so node-7 has the number 7.
_NUMBER = re.compile(r"(?:(?<!\w)-)?\d+(?:\.\d+)?")


def wire(function: Function, call: Call) -> Array:
    """Returns the graph's elements, each link once in each direction, sorted by row and column."""
    result = function.call(call)
    if hasattr(result, "nodes") and hasattr(result, "edges"):
        rows, columns = _links_of_networkx(function, result, call.n)
    else:
        matrix, *factor = checked_weights(function, result, call)
        if factor:
            raise Refusal(f"{function.name} returned a pair; expected {function.expected(call)}")
        if (labels := labels_of(result)) and _sort_keys(labels[1]) is None:
            _warn_of_names(function, labels[1])
        is_listed = matrix.dtype == ELEMENT
        rows, columns = (matrix["row"], matrix["column"]) if is_listed else matrix.nonzero()
    pairs = np.array([rows, columns], np.int64)[:, rows != columns]
    places = np.unique([pairs[0] * call.n + pairs[1], pairs[1] * call.n + pairs[0]])
    return elements(places // call.n, places % call.n, 1)


def _links_of_networkx(function: Function, graph: Any, n: int) -> tuple[Array, Array]:  # noqa: ANN401
    """As in a matrix, an edge of weight 0 is no link."""
    nodes = list(graph.nodes)
    if len(nodes) != n:
        raise Refusal(f"{function.name} returned a graph of {len(nodes)} nodes, but N is {n}")
    if keys := _sort_keys(nodes):
        nodes.sort(key=dict(zip(nodes, keys, strict=True)).__getitem__)
    else:
        _warn_of_names(function, nodes)
    place = {node: k for k, node in enumerate(nodes)}
    edges = graph.edges(data="weight", default=1)
    pairs = [(place[a], place[b]) for a, b, weight in edges if weight != 0]
    rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
    return rows, columns


def _sort_keys(nodes: Labels) -> list[tuple[float, ...]] | None:
    """Returns the numbers in each node, such as 7, "n7" or (2, 3), or None if some are names.

    GraphML has all nodes as text, so this reads their text.
    """
    texts = [str(node) for node in nodes]
    if len({_NUMBER.sub("", text) for text in texts}) > 1:
        return None
    keys = [tuple(map(float, _NUMBER.findall(text))) for text in texts]
    return keys if len(set(keys)) == len(keys) else None


def _warn_of_names(function: Function, names: Labels) -> None:
    function.warn(
        f"{function.name} returned nodes with names, which are taken in the graph's own order and "
        f"not matched to any names of the patterns: '{names[0]}' is oscillator 0. Number the "
        "nodes in the order of the oscillators, as nx.relabel_nodes can"
    )
