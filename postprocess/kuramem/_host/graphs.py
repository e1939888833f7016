"""Turns what a user's graph function returns into a list of links."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import Array, Refusal
from .calling import Call, Function
from .checks import checked_weights
from .sparse import ELEMENT, elements


def wire(function: Function, call: Call) -> Array:
    """Returns the graph's elements, each link once in each direction, sorted by row and column."""
    result = function.call(call)
    if hasattr(result, "nodes") and hasattr(result, "edges"):
        rows, columns = _links_of_networkx(function, result, call.n)
    elif isinstance(result, tuple):
        raise Refusal(f"{function.name} returned a tuple; expected {function.expected(call)}")
    else:
        matrix = checked_weights(function, result, call)[0]
        is_listed = matrix.dtype == ELEMENT
        rows, columns = (matrix["row"], matrix["column"]) if is_listed else matrix.nonzero()
    pairs = np.array([rows, columns], np.int64)[:, rows != columns]
    places = np.unique([pairs[0] * call.n + pairs[1], pairs[1] * call.n + pairs[0]])
    return elements(places // call.n, places % call.n, 1)


def _links_of_networkx(function: Function, graph: Any, n: int) -> tuple[Array, Array]:  # noqa: ANN401
    """Nodes that count from 0 or from 1 are placed by their numbers, and others in their order."""
    nodes = list(graph.nodes)
    if len(nodes) != n:
        raise Refusal(f"{function.name} returned a graph of {len(nodes)} nodes, but N is {n}")
    names = {str(node) for node in nodes}
    if any(names == {str(first + k) for k in range(n)} for first in (0, 1)):
        nodes.sort(key=int)
    place = {node: k for k, node in enumerate(nodes)}
    pairs = np.array([(place[a], place[b]) for a, b in graph.edges()], np.int64).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]
