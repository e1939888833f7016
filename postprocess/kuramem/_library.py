"""Calls the functions of kuramem/memory.h: failures become exceptions, and Ctrl-C is heard."""

from __future__ import annotations

import ctypes
import functools
import threading
import warnings
import weakref
from collections.abc import Callable, Sequence
from concurrent import futures
from ctypes import POINTER, c_bool, c_char, c_char_p, c_double, c_int32, c_size_t, c_void_p

import numpy as np
from numpy.typing import NDArray

from kuramem import _locate
from kuramem._host import Array
from kuramem._host.sparse import ELEMENT, Links
from kuramem.outcomes import Floats

_EXCEPTIONS = {1: ValueError, 2: MemoryError, 3: OSError, 4: FloatingPointError}  # By km_status.

_OUTCOME = np.dtype([("rho", float), ("time", float), ("is_at_rest", bool)], align=True)

_ShouldStop = ctypes.CFUNCTYPE(c_bool, c_void_p)
_Warn = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
_TakeGraph = ctypes.CFUNCTYPE(None, c_void_p, POINTER(c_size_t), POINTER(c_int32))


class _Error(ctypes.Structure):
    _fields_ = (("message", c_char * 2048),)


class _Callbacks(ctypes.Structure):
    _fields_ = (("should_stop", _ShouldStop), ("warn", _Warn), ("context", c_void_p))


@functools.cache
def _load() -> ctypes.CDLL:
    path = _locate.library()
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise _locate.InstallationError(
            f"Cannot load {path}: {error}. Install what it lacks, or load the modules that "
            "kuramem was built with before starting Python."
        ) from error
    size, texts, handle, out = c_size_t, POINTER(c_char_p), c_void_p, POINTER(c_void_p)
    calls, error_out = POINTER(_Callbacks), POINTER(_Error)
    phases = np.ctypeslib.ndpointer(np.float64, flags=("C", "A"))
    weights = np.ctypeslib.ndpointer(np.complex128, flags=("C", "A"))
    library.km_memory_learn.argtypes = phases, size, size, texts, calls, out, error_out
    library.km_memory_from_weights.argtypes = weights, size, texts, calls, out, error_out
    elements = np.ctypeslib.ndpointer(ELEMENT, flags="C")
    library.km_memory_learn_on.argtypes = elements, size, *library.km_memory_learn.argtypes
    library.km_memory_from_elements.argtypes = elements, size, size, texts, calls, out, error_out
    library.km_memory_graph.argtypes = c_void_p, size, size, texts, _TakeGraph, c_void_p, error_out
    library.km_memory_add_harmonic.argtypes = handle, handle, c_double, error_out
    library.km_memory_harmonics.argtypes = (handle,)
    library.km_memory_harmonic_elements.argtypes = handle, size, c_void_p
    library.km_memory_harmonics.restype = library.km_memory_harmonic_elements.restype = size
    library.km_memory_from_factors.argtypes = (
        weights, c_void_p, size, size, texts, calls, out, error_out,
    )  # fmt: skip
    library.km_memory_trajectory.argtypes = (
        handle, phases, size, size, size, calls, phases, error_out,
    )  # fmt: skip
    library.km_memory_measure.argtypes = (
        handle, phases, phases, size, c_double, size, calls, phases,
        np.ctypeslib.ndpointer(_OUTCOME, flags="C"), error_out,
    )  # fmt: skip
    library.km_memory_stability.argtypes = handle, phases, size, calls, phases, error_out
    library.km_memory_spectra.argtypes = handle, phases, size, calls, weights, error_out
    library.km_memory_harmonic_weights.argtypes = handle, size, weights, error_out
    library.km_memory_converged.argtypes = library.km_memory_destroy.argtypes = (handle,)
    library.km_memory_converged.restype = c_bool
    library.km_memory_destroy.restype = None
    return library


def _text(message: bytes) -> str:
    """Settings reach the library as the program's --set would, which no caller has typed."""
    return message.decode(errors="replace").removeprefix("warning: ").replace("--set ", "")


def _call(function: Callable[[_Callbacks, _Error], int]) -> None:
    """Python raises KeyboardInterrupt only in its main thread, and not while that is in C. So the
    call gets a thread of its own, and is asked to stop if the wait for it ends early. That thread
    keeps `function` alive, and with it all the memory that C is using."""
    stop, error = threading.Event(), _Error()
    lines: list[bytes] = []
    callbacks = _Callbacks(
        _ShouldStop(lambda _: stop.is_set()), _Warn(lambda _, line: lines.append(line))
    )
    outcome = None
    if threading.current_thread() is threading.main_thread():
        try:
            outcome = _in_a_thread(lambda: function(callbacks, error))
            while outcome and not outcome.done():
                futures.wait([outcome], timeout=0.1)  # A signal to another thread ends no wait.
        except BaseException:
            stop.set()
            raise
    status = outcome.result() if outcome else function(callbacks, error)
    if status != 0:
        raise _EXCEPTIONS.get(status, RuntimeError)(_text(error.message))
    for line in lines:
        warnings.warn(_text(line), RuntimeWarning, stacklevel=4)


def _in_a_thread(work: Callable[[], int]) -> futures.Future[int] | None:
    """None if Python starts no more threads, as in an atexit handler."""
    try:
        worker = futures.ThreadPoolExecutor(1, "kuramem")
        outcome = worker.submit(work)
    except RuntimeError:
        return None
    worker.shutdown(wait=False)
    return outcome


def _strings(settings: Sequence[str]) -> ctypes.Array[c_char_p]:
    return (c_char_p * (len(settings) + 1))(*(one.encode() for one in settings), None)


def graph(elements: Array | None, n: int, settings: Sequence[str]) -> Links | None:
    """Returns the links that these elements or settings give, or None if all pairs are linked."""
    found: list[Links] = []

    def take(_: int, starts: ctypes._Pointer[c_size_t], columns: ctypes._Pointer[c_int32]) -> None:
        rows = np.ctypeslib.as_array(starts, (n + 1,)).astype(np.int64)
        found.append((rows, np.ctypeslib.as_array(columns, (int(rows[-1]),)).copy()))

    given = (None, 0) if elements is None else (elements.ctypes, len(elements))
    draw = _load().km_memory_graph
    _call(lambda _, error: draw(*given, n, _strings(settings), _TakeGraph(take), None, error))
    return found[0] if found else None


class Network:
    """Owns a km_memory. Arrays are contiguous, a row for each pattern or cue."""

    def __init__(self) -> None:
        self._library = _load()
        self._handle = c_void_p()
        # Not at exit, when another thread may still be using it.
        weakref.finalize(self, self._library.km_memory_destroy, self._handle).atexit = False

    def learn(self, patterns: Floats, links: Array | None, settings: Sequence[str]) -> None:
        learn: Callable[..., int] = self._library.km_memory_learn
        if links is not None:
            learn = functools.partial(self._library.km_memory_learn_on, links, len(links))
        _call(
            lambda callbacks, error: learn(
                patterns, *patterns.shape, _strings(settings), callbacks, self._handle, error
            )
        )

    def adopt(self, weights: list[Array], n: int, settings: Sequence[str]) -> None:
        """Takes J as [matrix], as [elements], or as [A, C] for J = A C†."""
        left, *right = weights
        create: Callable[..., int] = functools.partial(
            self._library.km_memory_from_weights, left, n
        )
        if right:
            other = None if np.array_equal(left, right[0]) else right[0].ctypes
            create = functools.partial(
                self._library.km_memory_from_factors, left, other, *left.shape
            )
        elif left.dtype == ELEMENT:
            create = functools.partial(self._library.km_memory_from_elements, left, len(left), n)
        _call(lambda callbacks, error: create(_strings(settings), callbacks, self._handle, error))

    def converged(self) -> bool:
        return bool(self._library.km_memory_converged(self._handle))

    def add_harmonic(self, other: Network, strength: float) -> None:
        """Takes over the J of `other`, which is empty afterwards."""

        def add(_: _Callbacks, error: _Error) -> int:
            status: int = self._library.km_memory_add_harmonic(
                self._handle, other._handle, strength, error
            )
            if status == 0:
                other._handle.value = None
            return status

        _call(add)

    def harmonics(self) -> int:
        return int(self._library.km_memory_harmonics(self._handle))

    def weights(self, n: int, harmonic: int) -> NDArray[np.complex128]:
        weights = np.empty((n, n), np.complex128)
        write = self._library.km_memory_harmonic_weights
        _call(lambda _, error: write(self._handle, harmonic, weights, error))
        return weights

    def elements(self, harmonic: int) -> Array:
        """Empty unless J is sparse."""
        write = self._library.km_memory_harmonic_elements
        elements = np.empty(write(self._handle, harmonic, None), ELEMENT)
        write(self._handle, harmonic, elements.ctypes)
        return elements

    def frames(self, cues: Floats, samples: int, stream: int) -> Floats:
        frames = np.empty((samples + 1, *cues.shape))
        _call(
            lambda callbacks, error: self._library.km_memory_trajectory(
                self._handle, cues, len(cues), samples, stream, callbacks, frames, error
            )
        )
        return frames

    def measure(
        self, cues: Floats, targets: Floats, threshold: float, stream: int
    ) -> tuple[Floats, Array]:
        """The final states, and each cue's km_outcome."""
        states, outcomes = np.empty(cues.shape), np.empty(len(cues), _OUTCOME)
        given = self._handle, cues, targets, len(cues), threshold, stream
        _call(
            lambda callbacks, error: self._library.km_memory_measure(
                *given, callbacks, states, outcomes, error
            )
        )
        return states, outcomes

    def stability(self, states: Floats) -> Floats:
        found = np.empty(len(states))
        _call(
            lambda callbacks, error: self._library.km_memory_stability(
                self._handle, states, len(states), callbacks, found, error
            )
        )
        return found

    def spectra(self, states: Floats) -> NDArray[np.complex128]:
        found = np.empty(states.shape, complex)
        _call(
            lambda callbacks, error: self._library.km_memory_spectra(
                self._handle, states, len(states), callbacks, found, error
            )
        )
        return found
