"""Reads the result files of kuramem. The figures are in `kuramem.plot`."""

from kuramem.results import ResultFileError, Results, load

__all__ = ["ResultFileError", "Results", "load"]
