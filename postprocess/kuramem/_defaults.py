"""Has those of the keys' defaults that the package needs. A test holds them to the program's.

A result file lacks a key that does not apply to it, or that its release did not have.
"""

from typing import Any

DEFAULTS: dict[str, Any] = {
    "seed": 1,
    "patterns.source": "random",
    "patterns.choose": "first",
    "graph.kind": "complete",
    "learning.order": 1,
    "search.key": "none",
}


def default(key: str) -> Any:  # noqa: ANN401
    """Returns a key's default. Every other key that the package asks for is off at 0."""
    return DEFAULTS.get(key, 0)
