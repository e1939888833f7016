"""What the scripts install, and where they build, in and out of a conda environment.

The environments, CMake, apt and sudo are all mocks, and the last three only record their calls.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from harness import PROJECT

SCRIPTS = pytest.mark.parametrize("script", ["jobs/local.sh", "tests/run.sh"])
TOOLS = ["bash", "dirname", "env", "getconf", "mkdir", "readlink", "rm", "sed"]


def mock(path, body=""):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'#!/bin/sh\necho "{path.name} $*" >> "{Path.cwd()}/calls"\n{body}\n')
    path.chmod(0o755)


@pytest.fixture(autouse=True)
def machine(in_an_empty_folder):
    """A checkout on a Debian with no packages. Building fails, which ends a script early."""
    shutil.copytree(PROJECT / "jobs", "clone/jobs")
    Path("clone/tests").mkdir()
    shutil.copy(PROJECT / "tests/run.sh", "clone/tests")
    for name in ("dpkg-query", "apt-get", "sbatch"):
        mock(f"bin/{name}")
    mock("bin/sudo", '[ "$1" = -n ] || exec "$@"')
    mock("bin/cmake", '[ "$1" = -S ] && echo "CC=$CC" > compiler')
    for name in TOOLS:
        Path("bin", name).symlink_to(shutil.which(name))


def conda(name="conda", files=("bin/cc", "bin/mpicc", "lib/libscalapack.so")):
    for file in ("conda-meta/history", *files):
        mock(f"{name}/{file}")
    return Path(name).absolute()


def configured(prefix, succeeded=True):
    build = Path("clone/build")
    build.mkdir()
    (build / "CMakeCache.txt").write_text(f"CMAKE_C_COMPILER:FILEPATH={prefix}/bin/cc\n")
    if succeeded:
        (build / "cmake_install.cmake").touch()
    return build / "CMakeCache.txt"


def start(script="jobs/local.sh", **env):
    """The script's messages, and the calls that it made."""
    Path("calls").write_text("")
    done = subprocess.run(
        [f"clone/{script}"],
        env={"PATH": Path("bin").absolute(), **env},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    return done.stderr, Path("calls").read_text()


def built_in(calls):
    found = re.search(r"^cmake --build .*/clone/(\S+)", calls, re.MULTILINE)
    return found and found[1]


@SCRIPTS
def test_in_the_environment_nothing_is_installed_and_its_compiler_is_used(script):
    prefix = conda()
    _, calls = start(script, CONDA_PREFIX=prefix, CC="/usr/bin/gcc")
    assert {line.split()[0] for line in calls.splitlines()} == {"cmake"}
    assert built_in(calls) == "build"
    assert Path("compiler").read_text() == f"CC={prefix}/bin/cc\n"


@SCRIPTS
def test_an_environment_with_only_python_leaves_the_work_to_apt(script):
    messages, calls = start(script, CONDA_PREFIX=conda(files=["bin/python3"]))
    assert re.search(r"^apt-get .* install .* libopenmpi-dev", calls, re.MULTILINE)
    assert Path("compiler").read_text() == "CC=\n" and "environment.yml" not in messages


@SCRIPTS
@pytest.mark.parametrize("cmake", ["absent", "failing"])
@pytest.mark.parametrize("apt", ["absent", "refusing"])
def test_who_can_install_nothing_is_pointed_to_the_environment_once(script, apt, cmake):
    for name in ("sudo", "apt-get", "cmake"):
        mock(f"bin/{name}", "exit 1")
    for name, state in (("apt-get", apt), ("cmake", cmake)):
        if state == "absent":
            Path("bin", name).unlink()
    messages, _ = start(script)
    assert messages.count(f"micromamba create -f {Path.cwd()}/clone/jobs/environment.yml") == 1


def test_a_build_from_outside_is_left_alone():
    cache = configured("/nowhere")
    assert built_in(start(CONDA_PREFIX=conda())[1]) == "build-conda"
    messages, calls = start(CONDA_PREFIX=conda(), KURAMEM_BUILD_DIR="clone/build")
    assert "configured outside this environment" in messages and not calls
    assert built_in(start()[1]) == "build" and cache.exists()


def test_a_failed_attempt_from_outside_is_forgotten():
    cache = configured("/nowhere", succeeded=False)
    assert built_in(start(CONDA_PREFIX=conda())[1]) == "build" and not cache.exists()


def test_an_environments_build_serves_only_there():
    prefix = conda()
    cache = configured(prefix)
    Path("link").symlink_to(prefix)
    assert built_in(start(CONDA_PREFIX=Path("link").absolute())[1]) == "build"
    assert built_in(start(CONDA_PREFIX=conda("other"))[1]) == "build-conda"
    messages, calls = start()
    assert f"configured in the conda environment {prefix}" in messages and not built_in(calls)
    assert cache.exists()


def test_the_environment_has_what_the_python_package_requires():
    environment = yaml.safe_load((PROJECT / "jobs/environment.yml").read_text())
    names = {spec.split()[0].removesuffix("-base") for spec in environment["dependencies"]}
    project = (PROJECT / "postprocess/pyproject.toml").read_text()
    required = re.search(r"^dependencies = \[(.*?)\]", project, re.MULTILINE | re.DOTALL)[1]
    assert set() < set(re.findall(r'"([\w-]+)', required.lower())) <= names
