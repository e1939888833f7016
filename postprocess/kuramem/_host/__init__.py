"""Loads and calls a user's own functions, and checks what they return.

The program embeds these modules and runs `server.serve` in a child Python, which need not have the
kuramem package. So they import only the standard library, NumPy and, by relative imports, each
other. src/function/CMakeLists.txt lists them. `Memory` calls them in its own process.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

SHIPPED = "python:"  # This starts the name of a function that `run` has pickled.
SHIPPED_FOLDER = "KURAMEM_FUNCTIONS"  # This variable names the folder of the pickles and the study.

Array = NDArray[Any]
Warn = Callable[[str], None]


class Refusal(ValueError):
    """The message explains this mistake, so it is shown with no traceback."""
