"""What the tests of each way to install share."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import MPIEXEC, PROJECT, assert_identical, read, run, write

STUDY = {"patterns": {"source": "alphabet", "size": "8x8", "blur": 1}, "sigma": [0.5, 1]}
STUDY |= {"trials": 2}

# The wheel's test compiles the program as users get it. The test of a git URL is about the build
# system, and saves most of its time by not optimising.
UNOPTIMISED = "CMAKE_C_FLAGS_RELEASE=-O0"


def sh(*words, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=800, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")


def need_an_index(pip):
    probe = [*pip, "download", "--no-deps", "--retries=1", "--dest=wheels", "cloudpickle"]
    if subprocess.run(probe, capture_output=True, check=False).returncode != 0:
        pytest.skip("pip cannot download packages")


def make_repository(folder):
    """A git repository of the sources as they stand, committed or not."""
    need("git")
    for name in ("cmake", "docs", "include", "input", "jobs", "postprocess", "src", "tests"):
        shutil.copytree(PROJECT / name, folder / name)
    for name in ("CMakeLists.txt", "pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(PROJECT / name, folder)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    sh(*git, "init", "--initial-branch=main")
    sh(*git, "add", ".")
    sh(*git, "commit", "--message=Test")
    return folder


def assert_runs_and_plots(root):
    sh(MPIEXEC, "-n", 2, root / "bin/kuramem", "run", write(STUDY), "-o", "installed.h5")
    assert_identical(read("installed.h5"), run(STUDY))
    sh(root / "bin/kuramem-plot", "installed.h5", "-o", "figures", "--format=png")
    assert list(Path("figures").glob("*.png"))


def assert_python_works(python, root, **variables):
    """It finds the program and the library under `root`. KURAMEM is set only if given."""
    study = STUDY | {"save": ["patterns", "states"]}
    script = f"""
import kuramem
table = kuramem.run({study}, "python.h5", ranks=2, overwrite=True)
with kuramem.Results("python.h5") as results:
    states = kuramem.Memory(results.patterns(1)).retrieve(results.initial(1))
    assert kuramem.overlap(states, results.final(1)).min() > 1 - 1e-9
print(kuramem._locate.program(), kuramem._locate.library(), sep="\\n")
"""
    env = {name: value for name, value in os.environ.items() if name != "KURAMEM"}
    env |= {name: str(value) for name, value in variables.items()}
    found = sh(python, "-c", script, env=env).splitlines()
    assert [Path(path).is_relative_to(root) for path in found] == [True, True]
    assert_identical(read("python.h5"), run(study))
