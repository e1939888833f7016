"""Reads the result files of kuramem, and finds their edges. The figures are in `kuramem.plot`."""

from kuramem.critical import edges
from kuramem.extrapolation import extrapolate
from kuramem.results import ResultFileError, Results, load

__version__ = "1.0.0"
__all__ = ["ResultFileError", "Results", "edges", "extrapolate", "load"]
