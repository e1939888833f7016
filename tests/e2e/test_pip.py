"""pip builds the program into the package, and a wheel can carry all that the program needs."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from harness import PROJECT, read, run, write
from installing import (
    STUDY,
    UNOPTIMISED,
    assert_python_works,
    assert_runs_and_plots,
    make_repository,
    need,
    need_an_index,
    sh,
)

PIP = ["venv/bin/python", "-m", "pip"]
RULE = """
import h5py, numpy as np
from mpi4py import MPI

def mine(phases):
    assert MPI.COMM_WORLD.allreduce(1) == 1 and "MPICH" in MPI.Get_library_version()
    X = np.exp(1j * phases)
    return np.linalg.pinv(X), X
"""
SCRIPT = f"""
import glob, shutil
from mpi4py import MPI
import h5py, kuramem, mine

assert not any(map(shutil.which, ["cc", "gcc", "ssh", "h5dump"]))
assert not any(map(glob.glob, ["/lib/*/libmpi*", "/usr/lib/*/libhdf5*", "/usr/share/*"]))
study = {STUDY} | {{"rule": ["pseudoinverse", mine.mine], "save": ["patterns", "states"]}}
table = kuramem.run(study, "python.h5", ranks=2)
assert abs(table["R"][:2].to_numpy() - table["R"][2:].to_numpy()).max() < 1e-2
with kuramem.Results("python.h5") as results:
    states = kuramem.Memory(results.patterns(1)).retrieve(results.initial(1))
    assert kuramem.overlap(states, results.final(1)).min() > 1 - 1e-6
kuramem.run({STUDY} | {{"compute.builder": "distributed"}}, "team.h5", ranks=2)
assert MPI.COMM_WORLD.allreduce(1) == 1
"""


def make_venv(*options):
    pytest.importorskip("ensurepip")
    sh(sys.executable, "-m", "venv", *options, "venv")
    need_an_index(PIP)


def test_a_git_url_installs_everything_and_a_missing_library_is_named():
    make_venv("--system-site-packages")
    source = make_repository(Path("source").absolute())
    without = "--config-settings=cmake.define.CMAKE_DISABLE_FIND_PACKAGE_HDF5=ON"
    failed = subprocess.run([*PIP, "install", without, source], capture_output=True, check=False)
    assert failed.returncode and b"sudo apt install libhdf5-openmpi-dev" in failed.stderr

    sh(
        *PIP,
        "install",
        "--no-deps",
        f"--config-settings=cmake.define.{UNOPTIMISED}",
        f"git+file://{source}",
    )
    source.rename("gone")
    venv = Path("venv").absolute()
    assert_runs_and_plots(venv)
    assert_python_works("venv/bin/python", venv)
    assert_python_works("venv/bin/python", venv, KURAMEM=venv / "bin/kuramem")
    script = re.search(r"\S+/study.sbatch", sh("venv/bin/kuramem", "plan", write(STUDY)))[0]
    assert Path(script).is_relative_to(venv) and Path(script).with_name("cluster.sh").exists()


def test_the_wheel_works_on_a_machine_that_has_only_python():
    need("unshare", "ip")
    if os.geteuid() != 0:
        pytest.skip("only root can hide the system's libraries")
    if not list(Path("/usr/lib").glob("*/openmpi/lib/openmpi3/mca_ess_hnp.so")):
        pytest.skip("the wheel is built from Debian's Open MPI 4")
    make_venv()
    wheel = Path(sh(PROJECT / "jobs/wheel.sh", Path.cwd()).strip())
    assert wheel.stat().st_size < 60e6 and "manylinux" in wheel.name
    licences = "".join(name for name in zipfile.ZipFile(wheel).namelist() if "/licenses/" in name)
    assert all(name in licences for name in ("libopenmpi", "libfftw3", "expat", "dejavu", "GPL-2"))
    sh(*PIP, "install", "--no-compile", wheel, "mpi4py", "mpich")

    Path("mine.py").write_text(RULE)
    Path("script.py").write_text(SCRIPT)
    write(STUDY | {"rule": ["pseudoinverse", "mine.py:mine"]})
    commands = "kuramem run study.yaml -o alone.h5 && kuramem-plot alone.h5 && python script.py"
    bare = Path(__file__).with_name("bare.sh")
    assert "report.html" in sh(bare, sys.executable, "/bin/sh", "-c", commands)
    # Debian's Python brings along Expat and zlib, which another may not.
    (program,) = Path("venv").absolute().glob("lib/*/site-packages/kuramem/_prefix/bin/kuramem")
    sh(bare, "none", program, "run", write(STUDY), "-o", "no-python.h5", "--ranks=2")
    expected = [task["R"] for task in run(STUDY)]
    for name in ("alone.h5", "python.h5", "team.h5", "no-python.h5"):
        np.testing.assert_allclose([task["R"] for task in read(name)[:2]], expected, atol=1e-3)


def test_both_descriptions_of_the_package_need_the_same():
    whole, part = (
        re.findall(
            r"(?m)^(?:dependencies|requires-python) = .*", (one / "pyproject.toml").read_text()
        )
        for one in (PROJECT, PROJECT / "postprocess")
    )
    assert whole == part and len(whole) == 2
