"""The command `kuramem` of a pip installation, which turns into the program itself.

It stands outside the package, so that a rank does not import NumPy and pandas on its way.
"""

import importlib.util
import os
import signal
import sys


def main() -> None:
    package = importlib.util.find_spec("kuramem")
    folders = (package and package.submodule_search_locations) or []
    os.environ.setdefault("KURAMEM_PYTHON", sys.executable)  # For a study's own functions.
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    for folder in folders:
        if os.path.exists(program := os.path.join(folder, "_prefix", "bin", "kuramem")):
            os.execv(program, [program, *sys.argv[1:]])
    sys.exit("kuramem: error: the program is missing from its package; install that again")
