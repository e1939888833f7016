"""Holds the table of the roles that a user's function can have.

A new role needs a row of ROLES, and an `answer` function that calls the user's function, checks its
result and packs the reply. The row's name is the first field of its requests. src/function/calls.c
has the other end of the messages.
"""

from __future__ import annotations

import contextlib
import functools
import json
from collections.abc import Sequence

import numpy as np

from . import Array, batches
from .calling import Answer, Call, Function, Role
from .checks import checked_phases, checked_weights
from .fingerprints import spins_on_probes, weights_on_probes
from .graphs import wire
from .network import Network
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


def _answer_as_rule(rule: Function, call: Call, fields: Sequence[bytes], _: Network) -> Answer:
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


def _answer_as_source(source: Function, call: Call, fields: Sequence[bytes], _: Network) -> Answer:
    phases = checked_phases(source, source.call(call), call)
    sides = phases.shape[1:] if phases.ndim == 3 else (0, 0)
    return Answer("phases", [*sides, phases], spins_on_probes(phases))


def _answer_as_graph(graph: Function, call: Call, fields: Sequence[bytes], _: Network) -> Answer:
    links = wire(graph, call)
    return Answer("entries", [len(links), links.view(np.uint8)], weights_on_probes([links], call.n))


def _batch_of(call: Call, field: bytes, network: Network) -> tuple[Call, batches.Batch]:
    """Reads a batch's first trial, its count of trials, and the task's trials for each target."""
    first, count, trials = json.loads(field)
    batch = batches.Batch(network, *np.divmod(first + np.arange(count), trials))
    return call._replace(b=count, batch=(trials, first)), batch


def _rows(field: bytes, call: Call, dtype: type = float) -> Array:
    return np.frombuffer(field, dtype).reshape(call.b, call.n).copy()


def _answer_as_cue(cue: Function, call: Call, fields: Sequence[bytes], network: Network) -> Answer:
    return Answer("phases", [batches.find_sources(cue, *_batch_of(call, fields[0], network))])


def _answer_as_model(
    model: Function, call: Call, fields: Sequence[bytes], network: Network
) -> Answer:
    call, batch = _batch_of(call, fields[0], network)
    cycles, tolerance, is_double, samples, threshold = np.frombuffer(fields[1]).tolist()
    run = batches.Run(cycles, tolerance, bool(is_double), int(samples), threshold)
    cues, hidden = _rows(fields[2], call), _rows(fields[3], call, bool)
    motion = batches.run_model(model, call, batch, run, cues=cues, hidden=hidden)
    assert network.phases is not None
    assert network.weights is not None
    overlaps, states = motion.overlaps(network.phases[batch.target]), motion.frames[-1]
    ends = np.column_stack(
        [
            np.full(call.b, motion.evaluations),
            network.weights.energy(states),
            *overlaps[motion.at(run.even_times(2)[1:])],
            motion.passages(overlaps, threshold),
        ]
    )
    trajectories = [overlaps[motion.at(run.even_times(run.samples))].T] if run.samples else []
    return Answer("ends", [np.ascontiguousarray(one) for one in (states, ends, *trajectories)])


def _answer_as_measure(
    measure: Function, call: Call, fields: Sequence[bytes], network: Network
) -> Answer:
    call, batch = _batch_of(call, fields[0], network)
    cues, hidden, states = map(_rows, fields[1:], [call] * 3, [float, bool, float])
    values = batches.measure(measure, call, batch, cues=cues, hidden=hidden, states=states)
    return Answer("numbers", [values])


_OF_A_BATCH = ("phases", "target", "trial", "N", "P", "links", "rng")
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
    "graph": Role(
        key="graph.kind",
        when="whenever a network is built, before its rule",
        returns="a NetworkX graph of {n} nodes, or a matrix of the shape ({n}, {n})",
        stream=2,
        offered=("N", "rng"),
        field_count=0,
        answer=_answer_as_graph,
    ),
    "cue": Role(
        key="cue.source",
        when="for each batch of trials, before they start",
        returns="phases of the shape ({b}, {n}), a row for each trial",
        stream=3,
        offered=_OF_A_BATCH,
        field_count=1,
        answer=_answer_as_cue,
    ),
    "model": Role(
        key="dynamics.model",
        when="for each batch of trials, and in a search for each step",
        returns="phases for each of the times, trials and oscillators",
        stream=4,
        offered=("cues", "times", "force", "field", "weights", "solve", "hidden", *_OF_A_BATCH),
        field_count=4,
        answer=_answer_as_model,
    ),
    "measure": Role(
        key="measure",
        when="for each batch of trials, after they end",
        returns="{b} real numbers, one for each trial",
        stream=5,
        offered=("cues", "hidden", "states", *_OF_A_BATCH),
        field_count=4,
        answer=_answer_as_measure,
    ),
}
# These keys of a task may name a function. The measures belong to the whole study.
FUNCTION_KEYS = tuple(role.key for role in ROLES.values() if role.key != "measure")
