"""The program's own launcher, those that belong to another MPI, and MPI's thread level."""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import own
import pytest
from harness import (
    PROGRAM,
    PROJECT,
    assert_identical,
    call,
    family,
    is_alive,
    read,
    refusal,
    run,
    started,
    wait_until,
    write,
)
from studies import SMALL, STUCK, trials_done

LEVEL = "KURAMEM_MPI_THREAD_LEVEL"
HYDRA = {"PMI_SIZE": "2", "PMI_RANK": "0", "MPI_LOCALNRANKS": "2"}
STEP = {"SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "1"}


@pytest.mark.parametrize(
    "env",
    [
        {"PMI_SIZE": "2", "PMI_RANK": "1"},
        HYDRA,
        HYDRA | STEP,
        {"MPI_LOCALNRANKS": "2", "PMI_ID": "1"},
        {"MV2_COMM_WORLD_SIZE": "4"},
        {"PALS_LOCAL_SIZE": "4"},
    ],
    ids="+".join,
)
def test_a_foreign_launcher_is_blamed_before_any_file_is_made(env):
    message = refusal(SMALL, env=env)
    assert "another MPI" in message and "mpirun" in message


def test_a_foreign_launcher_may_start_one_copy_or_one_for_each_shard():
    call("run", write(SMALL), env=HYDRA | {"PMI_SIZE": "1", "MPI_LOCALNRANKS": "1"})
    call("run", "study.yaml", "--shard=0/2", env=HYDRA)


DETECT = """
#include "cli/launcher.h"
#include <stdio.h>
#include <stdlib.h>
int main(void) {
  const bool connects = km_launcher_detect().connects;
  if (!connects) km_launcher_hide();
  return printf("%d%d", connects, getenv("PALS_RANKID") != NULL) < 0;
}
"""


@pytest.mark.parametrize(("mpi", "joins"), [("MPICH", "11"), ("OPEN_MPI", "00")])
def test_crays_launchers_are_joined_by_an_mpi_that_can(mpi, joins):
    """A process that does not join the launcher must also hide it from its MPI."""
    header = f"#define {mpi} 1\n#define MPI_MAX_LIBRARY_VERSION_STRING 9\n"
    write(header + "#define MPI_Get_library_version(text, length)\n", "mpi.h")
    sources = [write(DETECT, "detect.c"), PROJECT / "src/cli/launcher.c"]
    sources += [PROJECT / "src/base/error.c", PROJECT / "src/base/text.c"]
    options = ["-D_GNU_SOURCE", "-I.", f"-I{PROJECT}/src", f"-I{PROJECT}/include", "-odetect"]
    subprocess.run(["cc", *options, *sources], check=True)

    def detect(env):
        return subprocess.check_output(["./detect"], env=env | {"PALS_RANKID": "1"}, text=True)

    assert detect(STEP | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}) == joins
    assert detect({"PALS_LOCAL_SIZE": "2"}) == joins
    assert detect(STEP) == "00"


@pytest.mark.parametrize("level", ["serialized", "FUNNELED"])
@pytest.mark.parametrize("builder", ["local", "distributed"])
def test_a_lower_thread_level_changes_no_bit(level, builder):
    study = SMALL | {"compute": {"builder": builder}}
    call("run", write(study), "-o", "low.h5", ranks=3, env={LEVEL: level})
    assert_identical(read("low.h5"), run(study, 3))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_without_a_dispatching_thread_stops_cleanly(monkeypatch, ranks):
    monkeypatch.setenv(LEVEL, "funneled")
    with started("run", write(STUCK), "-o", "out.h5", ranks=ranks) as job:
        wait_until(lambda: trials_done() > 0)
        job.send_signal(signal.SIGUSR1)
        assert job.wait(60) == 75
    assert "stopped on" in Path("job.log").read_text()


def test_an_unknown_thread_level_is_refused():
    assert "serialized or funneled" in refusal(SMALL, ranks=2, env={LEVEL: "2"})


# It stands before every MPI function, lingers in it, and aborts if another thread comes meanwhile.
ONE_AT_A_TIME = """
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
static atomic_int threads;
static _Thread_local int depth;
typedef int call(long, long, long, long, long, long, long, long, long);
#define GUARD(name)                                                                   \\
  int name(long a, long b, long c, long d, long e, long f, long g, long h, long i) {  \\
    if (depth++ == 0 && threads++ > 0) abort();                                       \\
    usleep(2000);                                                                     \\
    const int result = ((call *)dlsym(RTLD_NEXT, #name))(a, b, c, d, e, f, g, h, i);  \\
    if (--depth == 0) threads--;                                                      \\
    return result;                                                                    \\
  }
"""


def test_no_two_threads_are_in_mpi_at_once_if_it_is_serialized():
    names = re.findall(r" U (MPI_\w+)", subprocess.getoutput(f"nm -D '{PROGRAM}'"))
    assert "MPI_Allreduce" in names
    write(ONE_AT_A_TIME + "".join(f"GUARD({name})\n" for name in names), "guard.c")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "guard.c", "-oguard.so"], check=True)
    shutil.copy(own.__file__, "own.py")
    study = SMALL | {"rule": "own.py:power", "trials": 1, "sampling": {"error": 0.1}}
    env = {LEVEL: "serialized", "KURAMEM_PYTHON": sys.executable, "LD_PRELOAD": "./guard.so"}
    call("run", write(study), "-o", "low.h5", ranks=2, env=env)
    assert_identical(read("low.h5"), run(study))


def test_the_program_starts_its_own_ranks_with_no_settings(monkeypatch):
    Path("mpirun").symlink_to(shutil.which("false"))
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    for name in [name for name in os.environ if name.startswith(("OMPI_", "PRTE_"))]:
        monkeypatch.delenv(name)
    assert "3 ranks" in call("run", "--ranks", 3, write(SMALL), "-o", "own.h5").stderr
    assert call("progress", "--ranks", 3, "study.yaml", "-o", "own.h5").stdout.startswith(
        "finished"
    )
    assert_identical(read("own.h5"), run(SMALL))
    assert "sigma" in refusal(SMALL | {"sigma": -1}, "--ranks=2")


def test_ranks_must_agree_with_a_launcher():
    assert "has started 2" in refusal(SMALL, "--ranks=3", ranks=2)
    assert "2 ranks" in call("run", write(SMALL), "--ranks=2", ranks=2).stderr


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGUSR1", "SIGKILL"])
def test_own_ranks_stop_cleanly_on_a_signal(name):
    """A terminal sends Ctrl-C to mpirun as well."""
    with started("run", write(STUCK), "-o", "out.h5", "--ranks=2") as job:
        wait_until(lambda: trials_done() > 0)
        members = family(job.pid)
        for pid in members[: 2 if name == "SIGINT" else 1]:
            os.kill(pid, getattr(signal, name))
        assert job.wait(60) == (-9 if name == "SIGKILL" else 75)
        wait_until(lambda: not any(map(is_alive, members)))
    assert [path.name for path in Path().glob("out.h5*")] == ["out.h5"]
    assert "stopped because it was interrupted" in Path("job.log").read_text()
