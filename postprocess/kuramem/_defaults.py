"""Lists the keys' defaults that the package needs. A test holds them equal to the program's.

A result file lacks a key that does not apply to it, or that its release did not have.
"""

from typing import Any

# Each of these keys turns something on, which is off at its default of 0.
_OFF_AT_ZERO = (
    "patterns.blur",
    "graph.rewire",
    "learning.lambda",
    "learning.weight_bits",
    "learning.field",
    "learning.weight_range",
    "learning.dilution",
    "learning.mismatch",
    "cue.flip",
    "cue.occlude",
    "dynamics.frequency_spread",
    "dynamics.second_harmonic",
    "dynamics.injection",
    "dynamics.phase_lag",
    "dynamics.temperature",
)
DEFAULTS: dict[str, Any] = dict.fromkeys(_OFF_AT_ZERO, 0) | {
    "seed": 1,
    "patterns.source": "random",
    "patterns.choose": "first",
    "graph.kind": "complete",
    "learning.order": 1,
    "learning.harmonics": 1,
    "learning.harmonic_decay": 2,
    "cue.hole": "bottom",
    "cue.source": "target",
    "dynamics.model": "kuramoto",
    "dynamics.cycles": 10,
    "dynamics.integrator": "adaptive",
    "dynamics.tolerance": 0.001,
    "dynamics.precision": "single",
    "dynamics.injection_harmonic": 2,
    "search.key": "none",
    "search.from": 0,
}
