"""Finds a user's functions among the settings of a `Memory`, and runs a model in this process."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from kuramem import _shipping, _values
from kuramem._defaults import DEFAULTS
from kuramem._host import Array, batches, calling, loading, roles
from kuramem._host.network import Network

_TERMS = ("temperature", "injection", "frequency_spread", "phase_lag", "second_harmonic")


class Functions:
    """Takes the functions and their parameters out of the settings, and leaves the `others`."""

    def __init__(self, settings: Mapping[str, Any], role_names: Sequence[str]) -> None:
        self.others = dict(settings)
        self.of: dict[str, calling.Function] = {}
        for name in role_names:
            key = roles.ROLES[name].key
            value = stated(self.others, key)
            if callable(value) or (isinstance(value, str) and ":" in value):
                self.of[name] = _load(value, roles.ROLES[name])
                remove(self.others, key)
        # Without any function, the library refuses the parameters.
        self._parameters = _take_parameters(self.others) if self.of else {}
        self._check_parameters()

    def call(self, n: int, p: int) -> calling.Call:
        seed = _values.integer(_values.plain(self.others.get("seed", DEFAULTS["seed"])), "seed", 0)
        return calling.Call(self._parameters, seed, n, p)

    def _check_parameters(self) -> None:
        functions = self.of.values()
        for name in self._parameters:
            if not any(one.takes_any or name in one.parameters for one in functions):
                takes = (f"{f.name} takes {', '.join(f.parameters) or 'none'}" for f in functions)
                raise ValueError(f"no function takes parameters.{name}: {'; '.join(takes)}")
        for function in functions:
            for name, is_required in function.parameters.items():
                if is_required and name not in self._parameters:
                    raise ValueError(f"{function.name} needs parameters.{name}")


class Model:
    """Runs a user's model on a memory's network, in the batches that a study would have."""

    def __init__(self, functions: Functions, call: calling.Call, network: Network) -> None:
        self._function, self._call, self._network = functions.of["model"], call, network
        self.name = self._function.name

        def setting(leaf: str) -> Any:  # noqa: ANN401
            value = stated(functions.others, f"dynamics.{leaf}")
            return DEFAULTS[f"dynamics.{leaf}"] if value is None else value

        precision = str(setting("precision")).lower()
        conflicts = [f"dynamics.{leaf}" for leaf in _TERMS if float(setting(leaf))]
        conflicts += ["dynamics.integrator"] * (str(setting("integrator")).lower() != "adaptive")
        conflicts += ["dynamics.precision int16"] * (precision == "int16")
        if conflicts:
            raise ValueError(
                f"dynamics.model {self.name} cannot go with {conflicts[0]}: the function has the "
                "whole equation, and chooses how to solve it"
            )
        cycles, tolerance = float(setting("cycles")), float(setting("tolerance"))
        self._run = batches.Run(cycles, tolerance, precision == "double")

    def frames(self, cues: Array, hidden: Array, samples: int, stream: int) -> Array:
        """Returns the phases at `samples` + 1 even times, or with 0 samples only the last."""
        run = self._run._replace(samples=samples)
        times = run.even_times(samples) if samples else run.even_times(1)[1:]
        frames = np.empty((len(times), *cues.shape))
        for part, motion in self._motions(run, cues, hidden, stream):
            frames[:, part] = motion.frames[motion.at(times)]
        return frames

    def measure(
        self, cues: Array, hidden: Array, targets: Array, threshold: float, stream: int
    ) -> tuple[Array, Array, Array]:
        """Returns the final states, their overlaps, and the cycles until the threshold."""
        if not 0 <= threshold <= 1:
            raise ValueError(f"threshold: expected a number from 0 to 1, got {threshold:g}")
        states, (rho, time) = np.empty(cues.shape), np.empty((2, len(cues)))
        run = self._run._replace(threshold=threshold)
        for part, motion in self._motions(run, cues, hidden, stream):
            overlaps = motion.overlaps(targets[part])
            states[part], rho[part] = motion.frames[-1], overlaps[-1]
            time[part] = motion.passages(overlaps, threshold)
        return states, rho, time

    def _motions(
        self, run: batches.Run, cues: Array, hidden: Array, stream: int
    ) -> Iterator[tuple[slice, batches.Motion]]:
        size = min(max(2**17 // cues.shape[1], 1), 64)  # This is km_task_batch_size.
        for first in range(0, len(cues), size):
            part = slice(first, first + size)
            trial = np.arange(len(cues))[part]
            call = self._call._replace(b=len(trial), batch=(stream, first))
            batch = batches.Batch(self._network, np.full_like(trial, stream), trial)
            given = {"cues": cues[part].copy(), "hidden": hidden[part].copy()}
            yield part, batches.run_model(self._function, call, batch, run, **given)


def stated(settings: Mapping[str, Any], key: str) -> Any:  # noqa: ANN401
    """Returns a key's value from nested or dotted settings, or None."""
    section, _, leaf = key.partition(".")
    nested = settings.get(section)
    return nested[leaf] if isinstance(nested, Mapping) and leaf in nested else settings.get(key)


def remove(settings: dict[str, Any], key: str) -> None:
    """Removes a key from nested or dotted settings, without changing the caller's sections."""
    section, _, leaf = key.partition(".")
    settings.pop(key, None)
    if isinstance(nested := settings.get(section), Mapping) and leaf in nested:
        settings[section] = {name: value for name, value in nested.items() if name != leaf}
        if not settings[section]:
            del settings[section]


def _take_parameters(settings: dict[str, Any]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for key in [key for key in settings if str(key).partition(".")[0] == "parameters"]:
        name, value = key.partition(".")[2], settings.pop(key)
        if not name and not isinstance(value, Mapping | None):
            raise ValueError(f"parameters: expected a dict such as {{'gamma': 1}}, got {value!r}")
        parameters.update({name: value} if name else value or {})
    return parameters


def _load(value: object, role: calling.Role) -> calling.Function:
    if isinstance(value, str):
        function = calling.load(value, role, loading.read(value, loading.locate(value, ".")))
    else:
        function = calling.Function(_shipping.name_of(value), role, value)
    function.warn = _values.warn
    return function
