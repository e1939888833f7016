"""Awkward paths, and file systems that are full, closed or without locks."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import h5py
import pytest
from harness import PROGRAM, assert_identical, call, command, read, run, write
from studies import ENDLESS, SMALL, faults

PATHS = {
    "new and spaced": "a new/folder with spaces/my results.h5",
    "colons": "nfs:12:30/ufs:out.h5",
    "long": "/".join(["folder" * 30] * 4) + "/" + "n" * 250 + ".h5",
}


@pytest.mark.parametrize("io", ["ompio", "romio"])
@pytest.mark.parametrize("kind", PATHS)
def test_any_path_can_be_written_and_grown(kind: str, io: str) -> None:
    # ROMIO's name ends in its version.
    component = re.search(
        rf"^mca:io:({io}\d*):", subprocess.getoutput("ompi_info --parsable"), re.M
    )
    if not component:
        pytest.skip(f"this MPI has no {io}")
    out = Path(PATHS[kind])
    for study in (SMALL | {"sigma": 0.5}, SMALL):
        call("run", write(study), "-o", out, ranks=2, env={"OMPI_MCA_io": component[1]})
    assert list(out.parent.iterdir()) == [out]
    assert_identical(read(out), run(SMALL))


def test_a_file_system_without_locks_gets_a_warning_and_works() -> None:
    for study in (SMALL | {"sigma": 0.5}, SMALL):
        done = call("run", write(study), "-o", "free.h5", ranks=2, env=faults(no_locks=1))
        assert done.stderr.count("warning: cannot lock") == 1
    assert "finished" in call("status", "free.h5", env=faults(no_locks=1)).stdout
    assert_identical(read("free.h5"), run(SMALL))


def written_extents(path: str) -> tuple[list[range], list[range]]:
    """The bytes of the datasets that rank 0 alone writes, and of those that any rank does."""
    own, shared = [], []

    def note(name: str, item: object) -> None:
        if isinstance(item, h5py.Dataset):
            start = item.id.get_offset()
            is_shared = re.match("networks|states|trajectories|trials/overlaps", name)
            (shared if is_shared else own).append(range(start, start + item.id.get_storage_size()))

    with h5py.File(path) as file:
        file.visititems(note)
    return own, shared


@pytest.mark.parametrize(
    "study",
    [
        SMALL,
        SMALL | {"N": 2, "P": 1, "trials": 1, "samples": 1},
        SMALL | {"N": 600},  # Too large to be laid out in memory.
    ],
    ids=["small", "tiny", "large"],
)
def test_no_page_holds_both_rank_0s_columns_and_other_ranks_arrays(study: dict) -> None:
    call("run", write(study), "-o", "out.h5", "--max-time=0s", expect=75)
    own, shared = written_extents("out.h5")
    assert min(array.start for array in shared) - max(column.stop for column in own) >= 64 << 10


def test_a_failed_read_is_an_error_and_never_a_result() -> None:
    whole = run(SMALL)
    with h5py.File("out.h5", "r+") as file:
        file["tasks/done"][0] = 0
        offset = file["trials/rho"].id.get_offset()
    again = ("run", "study.yaml", "-o", "out.h5")
    assert "Input/output error" in call(*again, env=faults(bad_offset=offset), expect=1).stderr
    call(*again)
    assert_identical(read("out.h5"), whole)


def on_a_small_disk(script: str, ranks: int) -> subprocess.CompletedProcess:
    """Runs a script, in which "$@" is `kuramem run` writing to a disk of 1 MiB."""
    Path("disk").mkdir()
    private = [
        "unshare",
        "--mount",
        *([] if os.geteuid() == 0 else ["--map-root-user"]),
        "sh",
        "-c",
    ]
    mount = "mount -t tmpfs -o size=1m small disk"
    if subprocess.run([*private, mount], check=False).returncode:
        pytest.skip("a private tmpfs cannot be mounted here")
    words = command("run", write(SMALL), "-o", "disk/out.h5", ranks=ranks)
    return subprocess.run(
        [*private, f"{mount} && {script}", "sh", *words],
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )


FILL = "{ cat /dev/zero >disk/filler 2>/dev/null || true; }"


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk_is_an_error_before_any_computing(ranks: int) -> None:
    endless = " ".join(f"--set dynamics.{key}={value}" for key, value in ENDLESS.items())
    done = on_a_small_disk(f'{FILL} && "$@" {endless}; echo $? $(ls disk)', ranks)
    assert done.stdout.split() == ["1", "filler"]
    assert done.stderr.count("not enough space") == 1


def test_growth_that_does_not_fit_leaves_the_old_file() -> None:
    script = '"$@" && cp disk/out.h5 . && "$@" --set trials=50; echo $? $(ls disk); cp disk/* after'
    done = on_a_small_disk(script, 2)
    assert done.stdout.split() == ["1", "out.h5"] and "not enough space" in done.stderr
    assert Path("after").read_bytes() == Path("out.h5").read_bytes()


def test_a_file_once_made_can_be_finished_on_a_full_disk() -> None:
    done = on_a_small_disk(f'"$@" --max-time=0s; {FILL} && "$@" && cp disk/out.h5 full.h5', 2)
    assert done.returncode == 0, done.stderr
    assert_identical(read("full.h5"), run(SMALL))


@pytest.mark.parametrize("out", ["closed/out.h5", "closed/new/out.h5"])
def test_an_unwritable_folder_is_an_error_before_any_computing(out: str) -> None:
    nobody = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
    # Another user can enter neither pytest's folders nor, perhaps, the build's.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o777)
        (folder / "closed").mkdir(0o555)
        write(SMALL | {"dynamics": ENDLESS}, folder / "study.yaml").chmod(0o644)
        done = subprocess.run(
            [shutil.copy(PROGRAM, folder), "run", "study.yaml", "-o", out],
            cwd=folder,
            env=os.environ | {"HOME": name, "TMPDIR": name},
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
            **nobody,
        )
    assert done.returncode == 1, done.stderr
    assert "closed/" in done.stderr and "Permission denied" in done.stderr
