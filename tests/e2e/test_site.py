"""Which libraries CMake chooses or refuses at a site. Small mock prefixes stand for its modules."""

import re
import shutil
import subprocess
from pathlib import Path

from harness import PROJECT

OTHER_MPI = "libmpi.so.99"


def cached(name):
    cache = Path("build/CMakeCache.txt").read_text()
    found = re.search(rf"^{name}:\w+=(.*)$", cache, re.MULTILINE)
    return found and found[1]


def put(name, text=""):
    path = Path("site", name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def library(name, *needs, functions=()):
    source = "".join(f"void {function}(void) {{}}\n" for function in functions)
    path = put(f"lib/{name}")
    options = ["-shared", "-fPIC", f"-Wl,-soname,{name},--no-as-needed", "-o", path]
    subprocess.run(["cc", *options, put("mock.c", source), *needs], check=True)
    return path


def configure(*options, expect=0):
    """CMake's messages, on one line."""
    prefix = f"-DCMAKE_PREFIX_PATH={Path('site').absolute()}"
    command = ["cmake", "-S", PROJECT, "-B", "build", prefix, *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == expect, done.stderr
    return " ".join(done.stderr.split())


def hdf5_2(header, *needs):
    """An HDF5 whose CMake package, like that of release 2, does not set HDF5_ENABLE_PARALLEL."""
    include = put("include/H5pubconf.h", header).parent
    put("include/hdf5.h")
    package = f'set(HDF5_VERSION 2.0.0)\nset(HDF5_INCLUDE_DIR "{include}")\n'
    for name in ("hdf5", "hdf5_hl"):
        package += (
            f"add_library({name}-shared SHARED IMPORTED)\n"
            f"set_target_properties({name}-shared PROPERTIES\n"
            f'  IMPORTED_LOCATION "{library(f"lib{name}.so", *needs)}"\n'
            f'  INTERFACE_INCLUDE_DIRECTORIES "{include}")\n'
        )
    put("cmake/hdf5-config.cmake", package)


def test_a_parallel_hdf5_is_known_by_its_header():
    hdf5_2("#define H5_HAVE_PARALLEL 1\n")
    configure()
    assert str(Path("site/include").absolute()) in Path("build/compile_commands.json").read_text()


def test_a_serial_hdf5_is_refused():
    hdf5_2("")
    assert "site/include is serial" in configure(expect=1)


def test_a_sites_scalapack_beats_the_systems():
    own = library("libscalapack.so")
    configure()
    assert cached("SCALAPACK_LIBRARY") == str(own)


def test_libraries_of_another_mpi_are_refused():
    other = library(OTHER_MPI)
    hdf5_2("#define H5_HAVE_PARALLEL 1\n", other)
    library("libscalapack.so", other)
    message = configure(expect=1)
    for name in ("libhdf5.so", "libscalapack.so"):
        assert f"{name} was built with another MPI ({OTHER_MPI})" in message


def test_a_conda_environments_compiler_gets_no_library_from_outside():
    put("conda-meta/history")
    put("bin/mpicc")
    own = library("libscalapack.so")
    compiler = put("bin/cc", f'#!/bin/sh\nexec "{shutil.which("cc")}" "$@"\n')
    compiler.chmod(0o755)
    message = configure(f"-DCMAKE_C_COMPILER={compiler}", "-DCMAKE_PREFIX_PATH=", expect=1)
    assert cached("SCALAPACK_LIBRARY") == str(own)
    assert "YAML (libyaml-dev)" in message and "Only the conda environment" in message


def link_line_with_mkl(*options):
    for name in ("intel_lp64", "gf_lp64", "sequential", "core", "scalapack_lp64"):
        library(f"libmkl_{name}.so", functions=["sgemm_", "cheev_"])
    library("libmkl_blacs_intelmpi_lp64.so")
    include = put("include/mkl_cblas.h").parent
    put("include/mkl_lapacke.h")
    configure("-DBLA_VENDOR=Intel10_64lp_seq", "-G", "Unix Makefiles", *options)
    assert cached("CBLAS_INCLUDE_DIR") == cached("LAPACKE_INCLUDE_DIR") == str(include)
    link = Path("build/src/cli/CMakeFiles/kuramem.dir/link.txt").read_text()
    assert not re.search("liblapacke|openblas", link)
    assert link.index("libfftw3") < link.index("mkl_core")
    return link


def test_mkl_alone_serves_mpich():
    hdf5_2("#define H5_HAVE_PARALLEL 1\n")
    header = "#define MPI_VERSION 3\n#define MPI_SUBVERSION 1\nint MPI_Init(), MPI_Finalize();\n"
    link = link_line_with_mkl(
        f"-DMPI_C_HEADER_DIR={put('include/mpi.h', header).parent}",
        "-DMPI_C_LIB_NAMES=mpi",
        f"-DMPI_mpi_LIBRARY={library('libmpi.so.12', functions=['MPI_Init', 'MPI_Finalize'])}",
    )
    assert "mkl_scalapack" in link and "mkl_blacs_intelmpi" in link and "libscalapack" not in link


def test_under_open_mpi_mkl_serves_netlibs_scalapack_through_its_gfortran_interface():
    own = library("libscalapack.so", library("libgfortran.so.5"))
    link = link_line_with_mkl()
    assert str(own) in link and "mkl_scalapack" not in link
    assert "mkl_gf_lp64" in link and "mkl_intel_lp64" not in link
