"""What `kuramem plan` expects, against what runs take."""

import json
import os
import subprocess
import sys

import pytest
from harness import call, command, write

ONE = {"sigma": 1, "trials": 1, "dynamics": {"cycles": 0.1}}
STUDIES = {
    "nothing saved": ONE | {"N": 2048, "P": 900, "targets": 4},
    "overlaps": ONE | {"N": 16, "P": 3000, "save": ["overlaps"]},
    "weights": ONE | {"N": 2500, "P": 20, "save": ["weights"]},
    "patterns": ONE | {"rule": "hebbian", "N": 20000, "P": 250, "targets": 1, "save": ["patterns"]},
    "states": ONE | {"N": 60000, "P": 2, "trials": 20, "save": ["states"]},
}


def plan(study, *options):
    return json.loads(call("plan", write(study), "--json", *options).stdout)


def peak_bytes(study):
    """Started from a bare interpreter, as a child's peak includes its parent's at the fork."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    words = command("run", write(study), "-o", "out.h5", "--quiet")
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script, *words]))


@pytest.mark.parametrize("name", STUDIES)
def test_memory_and_file_size_are_those_of_a_real_run(name):
    expected = plan(STUDIES[name], "--ranks", 1)
    assert 0.55 < peak_bytes(STUDIES[name]) / expected["node_bytes"] < 1.1
    assert 0.7 < os.path.getsize("out.h5") / expected["file_bytes"] <= 1
