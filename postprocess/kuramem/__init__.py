"""Reads the result files of kuramem. The figures are in `kuramem.plot`."""

from kuramem.results import ResultFileError, Results, load

__version__ = "1.0.0"
__all__ = ["ResultFileError", "Results", "load"]
