"""Kuramoto associative memories: try one on arrays, run studies, and read their result files.

The figures are in `kuramem.plot`. Only `Memory`, `run` and `read_patterns` need the compiled part.
"""

from kuramem import plot  # It imports matplotlib only when a figure is asked for.
from kuramem._locate import InstallationError
from kuramem.critical import edges
from kuramem.extrapolation import extrapolate
from kuramem.memory import Memory, overlap
from kuramem.pairing import compare
from kuramem.pictures import pixels, read_patterns
from kuramem.results import ResultFileError, Results, load
from kuramem.sampling import points
from kuramem.studies import run

__version__ = "1.2.0"
__all__ = [
    "InstallationError",
    "Memory",
    "ResultFileError",
    "Results",
    "compare",
    "edges",
    "extrapolate",
    "load",
    "overlap",
    "pixels",
    "plot",
    "points",
    "read_patterns",
    "run",
]
