"""One associative memory on NumPy arrays, with the same code that runs a study."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from kuramem import _doubts, _library, _own, _rule, _values
from kuramem._host import Array, graphs
from kuramem._host.network import Network, Weights
from kuramem._host.sparse import is_sparse, on_links
from kuramem._wiring import Wiring
from kuramem.outcomes import Floats

Settings = Mapping[str, Any]

_MOST_AT_ONCE = 2**22  # Spins or overlaps that `nearest` holds for a batch of states.


class Memory:
    """A network of N oscillators that has stored some patterns.

    `phases` is P × any shape, in radians; a pixel x from 0 to 1 is the phase πx. Complex numbers
    stand for their angles. Any dtype and memory order will do, and the memory keeps a copy.
    Masked or missing values are refused. Whole numbers, which are rarely radians, get a warning.

    `settings` are a study's `rule`, `seed`, `compute.kernel`, `graph`, `learning` and `dynamics`,
    nested or dotted, each with one value: `{"rule": "storkey", "dynamics.cycles": 5}`. The `rule`,
    `graph.kind` and `dynamics.model` may each be a function or "FILE.py:FUNCTION", with
    `parameters`. They are called in this process. A model gets J written out, or sparse.

    `graph` may instead be an N × N matrix, dense or SciPy's, whose nonzero elements are the links.
    A lattice lies on the patterns' own rows and columns, or on a square if they are flat.

    Bad input raises ValueError, a network that cannot fit MemoryError, a breakdown of learning or
    of the integration FloatingPointError, and a missing library InstallationError. Ctrl-C
    interrupts any call. Several threads may use one memory.
    """

    shape: tuple[int, ...]
    """The shape of one pattern, whose product is N."""

    _patterns: Floats | None = None  # P × N. A memory of given weights has none.
    _cues: _doubts.CueWatcher
    _model: _own.Model | None = None

    def __init__(
        self, phases: ArrayLike, settings: Settings | None = None, *, graph: object = None
    ) -> None:
        patterns = _values.phases(phases, "phases")
        if patterns.ndim < 2 or patterns.size == 0:
            hint = ". For one pattern, pass [pattern]" if patterns.size else ""
            raise ValueError(f"phases: expected P patterns of N phases, got {patterns.shape}{hint}")
        _doubts.check_radians(patterns, "phases")
        self.shape = patterns.shape[1:]
        self._patterns = patterns.reshape(len(patterns), -1).copy()
        functions = _own.Functions(_checked(settings), ["rule", "graph", "model"])
        wiring = self._prepare(functions, graph, phases)
        if rule := functions.of.get("rule"):
            call = functions.call(wiring.n, len(patterns))
            self._network = _rule.learn(rule, call, self._patterns, wiring)
        else:
            overrides = _values.overrides(wiring.others | wiring.keys)
            self._network.learn(self._patterns, wiring.elements, overrides)
        self._adopt_model(functions, wiring)

    @classmethod
    def from_weights(
        cls, J: ArrayLike, settings: Settings | None = None, *, graph: object = None
    ) -> Memory:
        """A memory with the N × N couplings J, real or complex. Row i acts on oscillator i.

        J need not be Hermitian. Its patterns are flat, and `settings` can have no learning rule.
        The oscillators of a DataFrame or a DataArray are in the order of its columns, and each row
        goes to the oscillator with its label. Labels that do not pair up are refused.
        A SciPy sparse matrix stays sparse, and a graph cuts J to its links.
        """
        weights = (_values.sparse_weights if is_sparse(J) else _values.weights)(J, "J")
        memory = cls.__new__(cls)
        memory.shape = np.shape(J if is_sparse(J) else weights)[:1]
        functions = _own.Functions(_checked(settings), ["graph", "model"])
        wiring = memory._prepare(functions, graph, J)
        if links := wiring.links():
            weights = on_links([weights], links)
        memory._network.adopt([weights], wiring.n, _values.overrides(wiring.others))
        memory._adopt_model(functions, wiring)
        return memory

    def _prepare(self, functions: _own.Functions, graph: object, data: object) -> Wiring:
        self._network = _library.Network()
        self._cues = _doubts.CueWatcher(functions.others)
        wiring = Wiring(functions.others, graph, self.shape, data)
        if function := functions.of.get("graph"):
            wiring.adopt(function.name, lambda: graphs.wire(function, functions.call(wiring.n, 0)))
        return wiring

    def _adopt_model(self, functions: _own.Functions, wiring: Wiring) -> None:
        if "model" not in functions.of:
            return
        if int(_own.stated(functions.others, "learning.order") or 1) > 1:
            raise ValueError("dynamics.model cannot go with learning.order, which has no matrix J")
        if self._network.harmonics() > 1:
            raise ValueError(
                "dynamics.model cannot go with learning.harmonics, as it is given one J"
            )
        from scipy import sparse  # noqa: PLC0415

        is_sparse = len(self._network.elements(1)) > 0
        weights = Weights([sparse.csr_array(self.sparse_weights) if is_sparse else self.weights])
        count = 0
        if self._patterns is not None:
            self._patterns.flags.writeable, count = False, len(self._patterns)
        network = Network(self._patterns, wiring.links(), weights)
        self._model = _own.Model(functions, functions.call(wiring.n, count), network)

    def retrieve(self, cues: ArrayLike, *, stream: int = 0, hidden: ArrayLike = False) -> Floats:
        """The phases after `dynamics.cycles`, from one cue or many, in the shape of `cues`.

        The last axes of `cues` are a pattern's, or one axis of N. Cues run side by side, so many
        in one call are far quicker than a loop. Phases are not wrapped; compare them by `overlap`.

        `stream` matters only with a temperature. Cue k then gets the noise that a study of the
        same seed gives to trial k of target `stream`. So a call repeats exactly, and another
        `stream` has independent noise. A call that goes on from the last result needs a new one.

        A model of your own gets `stream` as each cue's `target`, and its noise differs from a
        study's. It also gets `hidden`, which has booleans in the shape of one cue or of all.
        """
        return self._frames(cues, 0, stream, hidden)[0]  # type: ignore[no-any-return]

    def trajectory(
        self, cues: ArrayLike, samples: int = 50, *, stream: int = 0, hidden: ArrayLike = False
    ) -> Floats:
        """The phases at `samples` + 1 even times: (samples + 1) × the shape of `cues`.

        The first frame is the cues, and the last is exactly what `retrieve` returns. Those between
        are interpolated within the integrator's steps or, with a temperature, are the nearest step.
        """
        return self._frames(cues, _values.integer(samples, "samples", 1), stream, hidden)

    def overlap(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """`kuramem.overlap` over all the axes of this memory's patterns, as pictures need."""
        return _overlap(self._flattened(a, "a")[0], self._flattened(b, "b")[0], -1)

    def nearest(self, states: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """For each state, the index of the stored pattern of largest overlap, and that overlap.

        States are shaped as cues are, and a single one gives two numbers. Raises ValueError for a
        memory made by `from_weights`.
        """
        if self._patterns is None:
            raise ValueError(
                "a memory made from weights has no stored patterns. "
                "Compare the states with your own, as memory.overlap(states[:, None], patterns)"
            )
        flat = self._flattened(states, "states")[0]
        rows, conjugates = flat.reshape(-1, flat.shape[-1]), np.exp(-1j * self._patterns.T)
        index, rho = np.empty(len(rows), np.intp), np.empty(len(rows))
        step = max(1, _MOST_AT_ONCE // max(conjugates.shape))
        for first in range(0, len(rows), step):
            part = slice(first, first + step)
            overlaps = np.abs(np.exp(1j * rows[part]) @ conjugates) / len(conjugates)
            index[part], rho[part] = overlaps.argmax(1), np.minimum(overlaps.max(1), 1)
        return index.reshape(flat.shape[:-1])[()], rho.reshape(flat.shape[:-1])[()]

    def stability(self, states: ArrayLike) -> Floats:
        """The slowest rate at which a disturbance of each state decays: positive if it attracts.

        It is a study's `measure: [stability]`. States are shaped as cues are.
        """
        self._refuse_model("stability")
        flat = self._flattened(states, "states")[0]
        found = self._network.stability(flat.reshape(-1, flat.shape[-1]))
        return found.reshape(flat.shape[:-1])[()]

    def spectra(self, states: ArrayLike) -> NDArray[np.complex128]:
        """All N eigenvalues at each state, by falling real part along a last axis."""
        self._refuse_model("spectra")
        flat = self._flattened(states, "states")[0]
        return self._network.spectra(flat.reshape(-1, flat.shape[-1])).reshape(flat.shape)

    def measure(
        self,
        cues: ArrayLike,
        targets: ArrayLike,
        threshold: float = 0.99,
        *,
        stream: int = 0,
        hidden: ArrayLike = False,
    ) -> pd.DataFrame:
        """Runs the cues, and gives a row for each: `rho`, `time`, `ending` and `nearest`.

        These are a study's measures. `targets` are the phases that the cues should reach, one for
        all or one for each. A memory made from weights knows no other patterns: its `nearest` is
        -1, and no `ending` is 1. With a model of your own there is no `ending`.
        """
        flat, goals = self._flattened(cues, "cues")[0], self._flattened(targets, "targets")[0]
        try:
            goals = np.broadcast_to(goals, flat.shape)
        except ValueError:
            raise ValueError(
                f"targets: expected one, or one for each cue, got {goals.shape} for {flat.shape}"
            ) from None
        rows, goals = (np.ascontiguousarray(a.reshape(-1, flat.shape[-1])) for a in (flat, goals))
        self._cues.check(rows, stream)
        stream, mask = _values.integer(stream, "stream", 0), self._mask(hidden, flat)
        if self._model:
            states, rho, time = self._model.measure(rows, mask, goals, float(threshold), stream)
            index = -1 if self._patterns is None else self.nearest(states)[0]
            return pd.DataFrame({"rho": rho, "time": time, "nearest": index})
        states, found = self._network.measure(rows, goals, float(threshold), stream)
        self._cues.remember(rows, states, stream)
        nearest, best = (-1, -1) if self._patterns is None else self.nearest(states)
        reasons = [found["rho"] >= threshold, best >= threshold, found["is_at_rest"]]
        ending = np.select(np.broadcast_arrays(*reasons), range(3), 3)
        return pd.DataFrame(
            {"rho": found["rho"], "time": found["time"], "ending": ending, "nearest": nearest}
        )

    @cached_property
    def weights(self) -> NDArray[np.complex128]:
        """The couplings J: N × N and read-only, row i acting on oscillator i.

        They are written out on first use. Raises ValueError if `learning.order` is over 1. With
        `learning.harmonics`, they are those of the first harmonic.
        """
        weights = self._network.weights(math.prod(self.shape), 1)
        weights.flags.writeable = False  # A change to this copy would not reach the network.
        return weights

    @cached_property
    def sparse_weights(self) -> Any:  # noqa: ANN401
        """J as SciPy's CSR matrix. Raises ValueError unless it is sparse, as on a graph."""
        return self.harmonic_weights(1, sparse=True)

    def harmonic_weights(self, harmonic: int, *, sparse: bool = False) -> Any:  # noqa: ANN401
        """The J of one harmonic, counted from 1, as `weights` or else as `sparse_weights`.

        The harmonic's strength is not included.
        """
        n, count = math.prod(self.shape), self._network.harmonics()
        if (harmonic := _values.integer(harmonic, "harmonic", 1)) > count:
            raise ValueError(f"harmonic: expected one from 1 to {count}, got {harmonic}")
        if not sparse:
            return self._network.weights(n, harmonic)
        from scipy.sparse import csr_matrix  # noqa: PLC0415

        if not len(found := self._network.elements(harmonic)):
            raise ValueError("this J is not sparse; use weights")
        return csr_matrix((found["value"], (found["row"], found["column"])), (n, n))

    @property
    def converged(self) -> bool:
        """False if a rule that iterates ran out of sweeps or has no limit, as a warning said."""
        return self._network.converged()

    def __repr__(self) -> str:
        return f"<Memory of {' x '.join(map(str, self.shape))} oscillators>"

    def __reduce__(self) -> str:
        raise TypeError("a Memory cannot be pickled or copied; keep its patterns or its weights")

    def _flattened(self, states: ArrayLike, name: str) -> tuple[Floats, tuple[int, ...]]:
        """The states with one last axis of N, and the shape that they came in."""
        array, n = _values.phases(states, name), math.prod(self.shape)
        for own in (self.shape, (n,)):
            if array.shape[-len(own) :] == own:
                return array.reshape(*array.shape[: -len(own)], n), array.shape
        raise ValueError(
            f"{name}: the shape {array.shape} must end in that of a pattern, {self.shape}"
        )

    def _refuse_model(self, method: str) -> None:
        if self._model:
            raise ValueError(
                f"dynamics.model {self._model.name} cannot go with {method}, which needs the "
                "Jacobian of the built-in equation"
            )

    def _mask(self, hidden: ArrayLike, flat: Floats) -> Array:
        """Returns a row of `hidden` for each cue."""
        mask = np.asarray(hidden)
        if mask.dtype != bool:
            raise ValueError(f"hidden: expected booleans, got an array of {mask.dtype}")
        if mask.any() and not self._model:
            raise ValueError("hidden: only a dynamics.model of your own can make use of it")
        if mask.shape[-len(self.shape) :] == self.shape:
            mask = mask.reshape(*mask.shape[: -len(self.shape)], flat.shape[-1])
        try:
            return np.broadcast_to(mask, flat.shape).reshape(-1, flat.shape[-1])
        except ValueError:
            raise ValueError(
                f"hidden: the shape {np.shape(hidden)} does not fit the cues"
            ) from None

    def _frames(self, cues: ArrayLike, samples: int, stream: int, hidden: ArrayLike) -> Floats:
        flat, shape = self._flattened(cues, "cues")
        rows, mask = flat.reshape(-1, flat.shape[-1]), self._mask(hidden, flat)
        self._cues.check(rows, stream)
        stream = _values.integer(stream, "stream", 0)
        if self._model:
            frames = self._model.frames(rows, mask, samples, stream)
        else:
            frames = self._network.frames(rows, samples, stream)
        self._cues.remember(rows, frames[-1], stream)
        return frames.reshape(samples + 1, *shape)


def overlap(a: ArrayLike, b: ArrayLike, axis: int | tuple[int, ...] | None = -1) -> Floats:
    """ρ = |mean of exp(i (a − b))|, which is 1 if two states differ only by a global rotation.

    The mean is over `axis`, and the other axes broadcast. For pictures, pass `axis=(-2, -1)` or
    use `Memory.overlap`; None takes all axes. Two single states give a number.
    """
    return _overlap(_values.phases(a, "a"), _values.phases(b, "b"), axis)


def _overlap(first: Floats, second: Floats, axis: int | tuple[int, ...] | None) -> Floats:
    depth = max(first.ndim, second.ndim)
    axes = np.atleast_1d(range(depth) if axis is None else axis).tolist()
    spins = [np.exp(1j * np.array(one, ndmin=depth)) for one in (first, -second)]
    sizes = [np.moveaxis(one, axes, range(len(axes))).shape[: len(axes)] for one in spins]
    if sizes[0] != sizes[1] or 0 in sizes[0]:
        raise ValueError(f"a has states of the shape {sizes[0]}, and b of {sizes[1]}")
    n = math.prod(sizes[0])
    moved = [np.moveaxis(one, axes, range(-len(axes), 0)) for one in spins]
    rows = [one.reshape(*one.shape[: depth - len(axes)], n) for one in moved]
    # Unlike a product and a mean, this never holds every pair's N terms at once.
    rho: Floats = np.minimum(np.abs(np.einsum("...i,...i->...", *rows)) / n, 1)
    return rho


def _checked(settings: Settings | None) -> Settings:
    if not isinstance(settings, Mapping | None):
        raise ValueError(f"settings: expected a dict such as {{'seed': 2}}, got {settings!r}")
    return settings or {}
