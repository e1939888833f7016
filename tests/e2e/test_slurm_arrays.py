"""jobs/array.sh, on a real SLURM."""

import re
import sys
from pathlib import Path

import pytest
from batch import AWKWARD, OUT, log_of
from cluster import Cluster
from harness import assert_identical, call, read, run, script, write
from studies import SMALL


def submit_array(slurm: Cluster, jobs: Path, *words: str, **env: str) -> list[str]:
    """The numbers of the array and of its merge."""
    said = slurm.call(jobs / "array.sh", *words, **env).stderr
    return re.findall(r"kuramem: job (?:array )?(\d+)", said)


def test_an_array_is_merged_after_its_shards_have_requeued(slurm: Cluster, jobs: Path) -> None:
    """The last shard bears the array's own number. Its first attempt loses a trial."""
    launcher = script(
        Path("launcher").absolute(),
        "shift 2\n"
        '[[ $SLURM_ARRAY_TASK_ID == 2 && ! $SLURM_RESTART_COUNT ]] || exec "$@"\n'
        f'"$@" && "{sys.executable}" forget.py "${{@: -1}}"; exit 75',
    )
    Path("forget.py").write_text(
        "import sys, h5py\n"
        "with h5py.File(sys.argv[1], 'r+') as file: file['trials/rho'][0] = float('nan')\n"
    )
    out = f"{AWKWARD}.h5"
    words = ["3", "-t", "10", write(SMALL), "-o", out, "--overwrite"]
    array, merge = submit_array(slurm, jobs, *words, KURAMEM_LAUNCHER=str(launcher))
    assert slurm.outcome(merge) == ("COMPLETED", 0)
    assert [slurm.field(f"{array}_{shard}", "Restarts") for shard in range(3)] == ["0", "0", "1"]
    assert_identical(read(out), run(SMALL))
    assert Path("plotted").read_text() == out and not Path("hacked").exists()

    again = slurm.call(jobs / "array.sh", *words[:-1], expect=2)
    assert "exists" in again.stderr and not slurm.call("squeue", "-h").stdout


def test_the_shards_of_an_earlier_study_are_not_merged(slurm: Cluster, jobs: Path) -> None:
    for shard in ("0/2", "1/2"):
        call("run", write(SMALL), "--shard", shard)
    _, merge = submit_array(slurm, jobs, "2", write(SMALL | {"seed": 2}))
    assert slurm.outcome(merge) == ("FAILED", 0)
    assert "unfinished: 0 1." in log_of(merge) and not Path(OUT).exists()


@pytest.mark.parametrize(
    ("chdir", "study"),
    [
        ("-D sub", "x.yaml"),
        ("-D sub", "sub/x.yaml"),
        ("-vDsub", "sub/x.yaml"),
        ("--chdir=sub", "sub/x.yaml"),
        ("--chd sub", "sub/x.yaml"),
    ],
)
def test_an_array_runs_in_another_folder(
    slurm: Cluster, jobs: Path, chdir: str, study: str
) -> None:
    Path("sub").mkdir()
    write(SMALL, study)
    words = ["2", *chdir.split(), "x.yaml"]
    submit_array(slurm, jobs, *words)
    slurm.drain()
    assert_identical(read("sub/results/x.h5"), run(SMALL))
    assert "exists" in slurm.call(jobs / "array.sh", *words, expect=2).stderr
