"""What the tests of a user's model, cue source, measure and graph share."""

from harness import ARRAYS, write

SINE = {"dynamics.model": "own.py:sine"}
SMALL = {"N": 40, "P": 5, "sigma": [0.6, 1.3], "trials": 4, "save": ARRAYS}


def code(text):
    write(f"import os, time\nfrom pathlib import Path\nimport numpy as np\n{text}", "mine.py")
