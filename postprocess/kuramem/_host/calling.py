"""Calls a user's function with the arguments that it declares, of those that its role offers."""

from __future__ import annotations

import contextlib
import functools
import inspect
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import Array, Refusal, Warn
from .loading import Modules, Shipped
from .network import Network
from .seeding import outer_generators, seeded

# Results in double and in single precision may differ by these relative amounts.
_DOUBLE_TOLERANCE, _SINGLE_TOLERANCE = 1e-5, 1e-3


class Call(NamedTuple):
    """Holds the inputs of a call in any role. `n` is N, and `p` is P."""

    parameters: Mapping[str, object]
    seed: int
    n: int
    p: int
    b: int = 0  # A call for a batch has this many trials.
    batch: tuple[int, ...] = ()  # These numbers tell the batch from the others of its task.

    def seeds(self, stream: int) -> np.random.SeedSequence:
        """Returns the seeds of one stream of this call's random numbers."""
        return np.random.SeedSequence(self.seed, spawn_key=(stream, self.n, *self.batch))


class Answer(NamedTuple):
    """Holds a checked result, as the program receives it."""

    kind: str  # This word tells the program which fields follow.
    fields: Sequence[object]
    # A role that builds a network has a fingerprint, made of the result's products with the probes.
    products: Array | None = None


class Role(NamedTuple):
    """Says how one kind of function is called. `roles.ROLES` has the rows."""

    key: str  # A study names such a function under this key.
    when: str  # This says when the program calls such a function.
    returns: str  # This describes the expected result in refusals, with {n}, {p} and {b} for sizes.
    stream: int  # This is part of the role's random seeds. It must be unique, and never change.
    offered: tuple[str, ...]  # The role passes these arguments, as None where it has no value.
    field_count: int  # A request has this many fields after those that every call has.
    answer: Callable[[Function, Call, Sequence[bytes], Network], Answer]  # This serves a request.
    first: str = ""  # This argument goes first to a function that does not declare it by name.
    first_in_words: str = ""  # A refusal describes the argument `first` in these words.


class Function:
    """Wraps a user's function in one role.

    `parameters` maps the name of each of its parameters to whether it is required. `warn` receives
    its warnings, and `tolerance` is the relative rounding error that its last result may have.
    """

    def __init__(
        self,
        name: str,
        role: Role,
        function: object,
        context: Callable[[], contextlib.AbstractContextManager[object]] = contextlib.nullcontext,
    ) -> None:
        if not callable(function):
            raise Refusal(f"{name} is not a function, but {describe(function)}")
        self.name, self._role, self._function, self._context = name, role, function, context
        self.package = str(getattr(function, "__module__", "")).partition(".")[0]
        self.warn: Warn = warnings.warn
        self.tolerance = _DOUBLE_TOLERANCE
        declared = _signature(function)
        self.takes_any = any(one.kind is one.VAR_KEYWORD for one in declared)
        declared = [one for one in declared if one.kind is not one.VAR_KEYWORD]
        self._places_first = bool(role.first) and all(one.name != role.first for one in declared)
        if self._places_first and (not declared or declared.pop(0).kind.name == "KEYWORD_ONLY"):
            raise Refusal(f"{name} must take {role.first_in_words}, as its first argument")
        self._declared = {one.name: one for one in declared if one.kind is not one.VAR_POSITIONAL}
        self.parameters = {
            name: one.default is one.empty
            for name, one in self._declared.items()
            if name not in role.offered
        }

    def expected(self, call: Call) -> str:
        """Describes the result that the function's role asks for."""
        return self._role.returns.format(n=call.n, p=call.p, b=call.b)

    def declares(self, argument: str) -> bool:
        return argument in self._declared

    def needs_phases(self) -> bool:
        """Tells whether the network of a batch must have its patterns. A model's always must."""
        offered = self._role.offered
        return "solve" in offered or ("target" in offered and self.declares("phases"))

    def call(self, call: Call, **given: object) -> Any:  # noqa: ANN401
        """Returns the unchecked result. `given` has the role's arguments except N, P and rng."""
        key = functools.partial(call.seeds, self._role.stream)
        given |= {"N": call.n, "P": call.p}
        if self.declares("rng"):
            given["rng"] = np.random.default_rng(key())
        offered = {**call.parameters, **{name: given.get(name) for name in self._role.offered}}
        named = dict(call.parameters) if self.takes_any else {}
        named |= {name: offered[name] for name in self._declared if name in offered}
        placed = [given[self._role.first]] if self._places_first else []
        for one in self._declared.values():
            if one.kind is one.POSITIONAL_ONLY:
                placed.append(named.pop(one.name, one.default))
        before, self.tolerance = outer_generators(self._function), _DOUBLE_TOLERANCE
        with self._context(), seeded(key()):
            result = self._function(*placed, **named)
        after = outer_generators(self._function)
        if drawn := [name for name in before if before[name] != after.get(name)]:
            self.warn(
                f"{self.name} draws from {drawn[0]}, a generator made outside it, so the seed does "
                "not decide its result. Give it an argument rng, and draw from that"
            )
        return result

    def note_precision(self, dtype: np.dtype[Any]) -> None:
        if dtype in (np.float16, np.float32, np.complex64):
            self.tolerance = _SINGLE_TOLERANCE


def load(name: str, role: Role, code: Modules | Shipped) -> Function:
    """Imports a function.

    One import serves all seeds, so the global generators are seeded by the file's name meanwhile.
    """
    where, _, attribute = name.rpartition(":")
    with code.active(), seeded(np.random.SeedSequence(list(os.fsencode(Path(where).name)))):
        return Function(name, role, code.find(attribute), code.active)


def _signature(function: Callable[..., object]) -> list[inspect.Parameter]:
    try:
        declared = list(inspect.signature(function).parameters.values())
    except ValueError:  # Some compiled functions have no signature.
        return _signature(lambda *args, **keywords: None)
    if all(one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD) for one in declared):
        # A decorator that lacks functools.wraps has the function in its closure.
        cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
        inner = [one for one in cells if callable(one) and one is not function]
        if len(inner) == 1:
            return _signature(inner[0])
    return declared


def describe(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype}"
    return "None" if value is None else f"a value of the type {type(value).__name__}"
