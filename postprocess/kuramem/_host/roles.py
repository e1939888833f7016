"""Holds the table of the roles that a user's function can have.

A new role needs a row of ROLES, and an `answer` function that calls the user's function, checks its
result and packs the reply. The row's name is the first field of its requests. src/function/calls.c
has the other end of the messages.
"""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Sequence

import numpy as np

from . import Array
from .calling import Answer, Call, Function, Role
from .checks import checked_phases, checked_weights
from .fingerprints import spins_on_probes, weights_on_probes
from .sparse import ELEMENT, Links, matrix_of, on_links
from .watching import watching_products


def learn(rule: Function, call: Call, phases: Array, links: Links | None) -> list[Array]:
    """Returns a rule's [J], [A, C] for J = A C†, or [elements], which a graph always gives."""
    graph = matrix_of(links) if links and rule.declares("links") else None
    with contextlib.ExitStack() as stack:
        if graph is not None:
            warn_once = functools.cache(lambda: _warn_of_product(rule))
            stack.enter_context(watching_products(call.n, rule.package, warn_once))
        result = rule.call(call, phases=phases.copy(), links=graph)
    weights = checked_weights(rule, result, call)
    return [on_links(weights, links)] if links else weights


def _warn_of_product(rule: Function) -> None:
    rule.warn(
        f"{rule.name} uses * on a SciPy matrix such as links, or on a numpy.matrix, and there "
        "it is a matrix product. To keep J on the links, write links.multiply(J). If you mean "
        "the matrix product, write @"
    )


def _answer_as_rule(rule: Function, call: Call, fields: Sequence[bytes]) -> Answer:
    phases, starts, columns = fields
    links = (np.frombuffer(starts, np.int64), np.frombuffer(columns, np.int32)) if starts else None
    weights = learn(rule, call, np.frombuffer(phases).reshape(call.p, call.n), links)
    (left, *right), products = weights, weights_on_probes(weights, call.n)
    if left.dtype == ELEMENT:
        return Answer("entries", [len(left), left.view(np.uint8)], products)
    if not right:
        return Answer("dense", [left], products)
    if np.array_equal(left, right[0]):
        return Answer("hermitian", [left.shape[1], left], products)
    return Answer("factors", [left.shape[1], left, *right], products)


def _answer_as_source(source: Function, call: Call, fields: Sequence[bytes]) -> Answer:
    phases = checked_phases(source, source.call(call), call)
    sides = phases.shape[1:] if phases.ndim == 3 else (0, 0)
    return Answer("phases", [*sides, phases], spins_on_probes(phases))


ROLES = {
    "rule": Role(
        key="rule",
        when="whenever a network is built, once its patterns and its graph are known",
        returns="a matrix of the shape ({n}, {n}), or a pair of the shapes ({n}, K) and (K, {n})",
        stream=0,
        offered=("phases", "N", "P", "links", "rng"),
        field_count=3,
        answer=_answer_as_rule,
        first="phases",
        first_in_words="the phases, a P x N array",
    ),
    "patterns": Role(
        key="patterns.source",
        when="whenever a network is built, before its rule",
        returns="phases of the shape ({p}, {n}), or {p} pictures of {n} pixels",
        stream=1,
        offered=("N", "P", "links", "rng"),
        field_count=0,
        answer=_answer_as_source,
    ),
}
FUNCTION_KEYS = tuple(role.key for role in ROLES.values())  # These keys may name a function.
