"""Clients that cache names for longer than GlusterFS does, and faults that pass, as simulated."""

import os
import shutil
import sys
from pathlib import Path

import own
import pytest
from harness import assert_identical, call, read, run, write
from studies import SMALL, faults

RUN = ["run", "study.yaml", "-o", "out.h5"]
FIRST = SMALL | {"sigma": 0.5}
AS_A_JOB = {"KURAMEM_TRANSIENT_STATUS": "74"}


@pytest.mark.parametrize("answer", ["ESTALE", "ENOENT", "old.h5"])
@pytest.mark.parametrize("change", ["grow", "overwrite"])
def test_a_rank_waits_for_the_new_file_and_never_writes_the_old_one(answer, change, alone):
    call("run", write(FIRST if change == "grow" else SMALL), "-o", "out.h5", ranks=2)
    os.link("out.h5", "old.h5")
    before = Path("old.h5").read_bytes()
    write(SMALL)
    stale = faults(stale_name="out.h5", stale_rank=1, stale_answer=answer)
    call(*RUN, *["--overwrite"] * (change == "overwrite"), ranks=2, env=stale)
    assert_identical(read("out.h5"), alone(SMALL))
    assert Path("old.h5").read_bytes() == before


@pytest.mark.parametrize("name", ["out.h5", "out.h5.kuramem-lock", "study.yaml", "own.py", "x.txt"])
def test_rank_0_waits_out_a_stale_name(name, monkeypatch):
    monkeypatch.setenv("KURAMEM_PYTHON", sys.executable)
    shutil.copy(own.__file__, "own.py")
    write("0 1 0.5 0\n1 1 0 0.5\n", "x.txt")
    study = {
        "rule": "own.py:neighbours",
        "patterns": {"source": "file", "path": "x.txt"},
        "sigma": 1,
    }
    run(study)
    write(study | {"sigma": [1, 2]})
    call(*RUN, env=faults(stale_name=name, stale_answer="ESTALE"))
    assert [task["done"] for task in read("out.h5")] == [1, 1]


def test_readers_wait_out_a_stale_name():
    for shard in range(2):
        call("run", write(FIRST), f"--shard={shard}/2", "-o", f"{shard}.h5")
    stale = faults(stale_name="1.h5", stale_answer="ESTALE")
    for words in (
        ["status", "1.h5"],
        ["export", "1.h5"],
        ["progress", "study.yaml", "--shard=1/2", "-o", "1.h5"],
        ["merge", "-o", "out.h5", "--overwrite", "0.h5", "1.h5"],
    ):
        assert call(*words, env=stale).stdout == call(*words).stdout


def test_a_file_that_a_cache_hides_is_not_replaced():
    run(FIRST)
    before = Path("out.h5").read_bytes()
    done = call(*RUN, env=faults(hidden_name="out.h5") | AS_A_JOB, expect=74)
    assert "did not see it" in done.stderr and Path("out.h5").read_bytes() == before
    assert [path.name for path in Path().glob("out.h5*")] == ["out.h5"]


def test_a_file_system_without_links_works(alone):
    call("run", write(SMALL), "-o", "out.h5", env=faults(no_links=1))
    assert_identical(read("out.h5"), alone(SMALL))


def test_a_requeued_job_does_not_overwrite_the_work_that_it_cannot_read():
    job = {"SLURM_JOB_ID": "7", "SLURM_JOB_END_TIME": "4000000000", "SLURM_RESTART_COUNT": "1"}
    call("run", write(FIRST), "-o", "out.h5", env=job)
    before = Path("out.h5").read_bytes()
    fault = faults(bad_name="out.h5", bad_opens=3)
    call(*RUN, "--overwrite", env=job | fault | AS_A_JOB, expect=74)
    assert Path("out.h5").read_bytes() == before


@pytest.mark.parametrize("name", ["out.h5", "out.h5.kuramem-lock", "own.py"])
def test_a_fault_that_may_pass_has_its_own_status_on_request(name, monkeypatch):
    monkeypatch.setenv("KURAMEM_PYTHON", sys.executable)
    shutil.copy(own.__file__, "own.py")
    write({"rule": "own.py:power", "N": 8, "P": 2, "sigma": 1})
    fault = faults(bad_name=name, bad_opens=1000)
    assert "passing fault" in call(*RUN, env=fault, expect=1).stderr
    call(*RUN, env=fault | AS_A_JOB, expect=74)
