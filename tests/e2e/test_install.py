"""Each way to get kuramem runs a real study, away from the checkout and the build folder."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import MPIEXEC, PROGRAM, PROJECT, assert_identical, call, read, run, write
from installing import (
    STUDY,
    assert_python_works,
    assert_runs_and_plots,
    make_repository,
    need,
    need_an_index,
    sh,
)

BUILD = PROGRAM.parents[1]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return make_repository(tmp_path_factory.mktemp("repository"))


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Installed from the build under test, and moved afterwards."""
    folder = tmp_path_factory.mktemp("installed")
    # Under a component's name, the manifest of a real installation is not overwritten.
    sh(
        "cmake",
        "--install",
        BUILD,
        "--prefix",
        folder / "first",
        "--strip",
        "--component",
        "Unspecified",
    )
    return (folder / "first").rename(folder / "prefix")


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """A function that makes the folder `venv`, and returns its pip. One copy of pip serves all."""
    pytest.importorskip("ensurepip")
    donor = tmp_path_factory.mktemp("pip")
    sh(sys.executable, "-m", "venv", donor)
    (packages,) = donor.glob("lib/*/site-packages")

    def create(*options):
        sh(sys.executable, "-m", "venv", "--without-pip", *options, "venv")
        return ["env", f"PYTHONPATH={packages}", "venv/bin/python", "-m", "pip"]

    return create


def assert_stands_alone(root):
    """No file or link leads back to the checkout or the build folder, so both may be deleted."""
    for path in root.rglob("*"):
        assert path.resolve().is_relative_to(root.resolve()), path
        if path.is_file():
            content = path.read_bytes()
            assert not [one for one in (PROJECT, BUILD) if leads_to(one).search(content)], path


def leads_to(folder):
    return re.compile(rb"(?<![\w./}-])" + re.escape(bytes(folder)) + rb"(?![\w.-])")


def assert_example_works(program, **options):
    printed = sh(program, **options)
    assert re.fullmatch(r"kuramem \d+\.\d+\.\d+: overlap 0\.[0-8]\d+, then 1\.000\n", printed)
    sh(MPIEXEC, "-n", 2, program, write(STUDY | {"trials": 9}), "example.h5", **options)
    assert_identical(read("example.h5"), run(STUDY))


def test_the_installed_programs_work_alone(prefix):
    assert_stands_alone(prefix)
    assert_runs_and_plots(prefix)
    assert_python_works(sys.executable, prefix, PYTHONPATH=prefix / "share/kuramem/python")


def test_the_installed_script_runs_the_installed_quickstart(prefix):
    """With another MPI's mpirun first on PATH."""
    Path("mpirun").symlink_to(shutil.which("false"))
    env = os.environ | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    sh(prefix / "share/kuramem/jobs/local.sh", "--set", "trials=1", "--set", "targets=1", env=env)
    assert len(read("results/quickstart.h5")) == 64
    assert list(Path("figures/quickstart").glob("*.html"))


def test_the_debian_package_works_and_names_its_dependencies():
    need("dpkg-shlibdeps", "file")
    # Told of Makefiles, CPack would first build again, under the tests that are running.
    sh(
        "cpack",
        "--config",
        BUILD / "CPackConfig.cmake",
        "-D",
        "CPACK_CMAKE_GENERATOR=Ninja",
        "-B",
        Path.cwd(),
    )
    (package,) = Path().glob("*.deb")
    depends = sh("dpkg-deb", "--field", package, "Depends")
    for name in ("libhdf5-openmpi", "libscalapack", "libfftw3", "libyaml", "fonts-dejavu", "h5py"):
        assert name in depends
    assert "libpng" in depends and "libjpeg" in depends
    assert "-dev" not in depends
    sh("dpkg-deb", "--extract", package, "root")
    usr = Path("root/usr").absolute()
    assert_stands_alone(usr)
    assert_runs_and_plots(usr)
    assert_python_works(sys.executable, usr, PYTHONPATH=usr / "lib/python3/dist-packages")


def test_the_library_exports_its_headers_functions_and_nothing_else(prefix):
    headers = "".join(path.read_text() for path in (prefix / "include/kuramem").iterdir())
    declared = set(re.findall(r"^KM_API [^(]*\b(km_\w+)\(", headers, re.MULTILINE))
    (library,) = prefix.glob("lib*/**/libkuramem.so")
    exported = {line.split()[-1] for line in sh("nm", "-D", "--defined-only", library).splitlines()}
    assert exported == declared and "km_run_execute" in declared


def test_find_package_finds_the_library(prefix):
    sh("cmake", "-S", prefix / "share/kuramem/example", "-B", "b", f"-DCMAKE_PREFIX_PATH={prefix}")
    sh("cmake", "--build", "b")
    assert_example_works("b/recall")


def test_pkg_config_finds_the_library(prefix):
    need("pkg-config")
    (description,) = prefix.glob("lib*/**/kuramem.pc")
    paths = {"PKG_CONFIG_PATH": description.parent, "LD_LIBRARY_PATH": description.parents[1]}
    env = os.environ | {name: str(path) for name, path in paths.items()}
    flags = shlex.split(sh("pkg-config", "--cflags", "--libs", "kuramem", env=env))
    sh("cc", prefix / "share/kuramem/example/recall.c", "-o", "recall", *flags)
    assert_example_works("./recall", env=env)


def test_fetch_content_builds_it_and_switched_off_features_say_why(repository):
    off = ("-DKURAMEM_FREETYPE=OFF", "-DKURAMEM_PNG=OFF", "-DKURAMEM_JPEG=OFF")
    sh(
        "cmake",
        "-S",
        PROJECT / "tests/example",
        "-B",
        "b",
        f"-DKURAMEM_GIT=file://{repository}",
        *off,
    )
    sh("cmake", "--build", "b", "--parallel", os.cpu_count())
    study = {"N": 30, "P": 4, "sigma": 1, "trials": 2}
    sh(MPIEXEC, "-n", 2, "b/recall", write(study), "example.h5")
    assert read("example.h5")[0]["R"] == pytest.approx(run(study)[0]["R"], abs=1e-4)

    Path("a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(64))
    Path("a.jpg").write_bytes(b"\xff\xd8\xff" + bytes(64))
    pictures = [{"sigma": 1, "patterns": {"source": "file", "path": p}} for p in ("a.png", "a.jpg")]
    for needy, option in zip((STUDY, *pictures), off, strict=True):
        words = ["b/_deps/kuramem-build/bin/kuramem", "plan", write(needy)]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        assert done.returncode == 2 and option[2:] in done.stderr


@pytest.mark.parametrize("source", ["folder", "git"])
def test_pip_installs_the_python_package(repository, venv, source):
    pip = venv("--system-site-packages")
    where = f"git+file://{repository}#subdirectory=postprocess"
    if source == "folder":
        where = shutil.copytree(repository / "postprocess", Path("copy").absolute())
    sh(*pip, "install", "--no-build-isolation", "--no-index", "--no-deps", where)
    shutil.rmtree("copy", ignore_errors=True)
    run(STUDY)
    sh("venv/bin/kuramem-plot", "out.h5", "-o", "figures", "--format=png")
    assert (
        sh("venv/bin/python", "-c", "import kuramem; print(len(kuramem.load('out.h5')))") == "2\n"
    )


def test_pip_s_package_and_its_own_hdf5_work_beside_an_installed_program(repository, prefix, venv):
    pip = venv()
    need_an_index(pip)
    copy = shutil.copytree(repository / "postprocess", Path("copy").absolute())
    sh(*pip, "install", "--no-compile", copy)
    shutil.rmtree(copy)
    assert_python_works("venv/bin/python", prefix, PATH=f"{prefix / 'bin'}:{os.environ['PATH']}")
    assert_python_works("venv/bin/python", prefix, KURAMEM=prefix / "bin/kuramem")


def test_a_checkout_s_package_finds_its_build():
    moved = {} if BUILD == PROJECT / "build" else {"KURAMEM_BUILD_DIR": BUILD}
    assert_python_works(sys.executable, BUILD, PYTHONPATH=PROJECT / "postprocess", **moved)
    assert_python_works(sys.executable, BUILD, PYTHONPATH=BUILD / "share/kuramem/python")


def test_every_part_has_one_version():
    version = re.search(r"kuramem VERSION (\S+)", (PROJECT / "CMakeLists.txt").read_text())[1]
    assert f'"kuramem {version}"' in (PROJECT / "src/cli/kuramem.1").read_text()
    assert f'version = "{version}"' in (PROJECT / "pyproject.toml").read_text()
    assert f'__version__ = "{version}"' in (PROJECT / "postprocess/kuramem/__init__.py").read_text()


def test_the_man_page_and_the_completion_know_every_command_and_option(prefix):
    def complete(*words):
        script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _kuramem; '
        completion = prefix / "share/bash-completion/completions/kuramem"
        arguments = (completion, prefix / "bin/kuramem", *words)
        return sh("bash", "-c", script + 'echo "${COMPREPLY[@]}"', "bash", *arguments).split()

    page = (prefix / "share/man/man1/kuramem.1").read_text().replace("\\-", "-")
    commands = [word for word in complete("") if not word.startswith("-")]
    assert {"run", "plan", "status", "export", "merge", "schema"} <= set(commands)
    for name in commands:
        options = set(re.findall(r"--[a-z-]+", call(name, "--help").stdout)) | {"--help"}
        assert options == set(complete(name, "--"))
        assert f"kuramem {name}" in page and all(option in page for option in options)
    assert complete("run", "--set", "dynamics.cy") == ["dynamics.cycles="]
