"""The ranks and memory that a job takes from its allocation, on a real SLURM."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from batch import OUT, log_of, runs_in
from cluster import Cluster, running_cluster
from harness import PROJECT, script, write
from studies import SMALL


@pytest.mark.parametrize(
    ("outer", "options", "ranks"),
    [
        ("salloc -n1", "-N1 --exclusive", 3),
        ("salloc -n3", "-N1", 1),
        ("salloc --ntasks-per-node=1 -c3", "-n2", 2),
        ("salloc --mem-per-cpu=100", "-n2 --mem=317M", 2),
        ("srun --mpi=pmix -n1 --cpu-bind=none --distribution=plane=1", "-n3", 3),
        ("env SRUN_CPUS_PER_TASK=9 SLURM_GRES=gpu:1 SLURM_NNODES=5", "-n2", 2),
    ],
)
@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_job_goes_by_its_own_allocation(
    slurm: Cluster, jobs: Path, outer: str, options: str, ranks: int, launcher: str
) -> None:
    words = ["sbatch", "--parsable", *options.split(), jobs / "study.sbatch", write(SMALL)]
    job = slurm.call(*outer.split(), *words, KURAMEM_LAUNCHER=launcher).stdout.strip()
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in(OUT) == [ranks]


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_jobs_memory_limit_reaches_the_program(slurm: Cluster, jobs: Path, launcher: str) -> None:
    large = write({"N": 65536, "C": 0.25, "sigma": 1})
    env = {"KURAMEM_LAUNCHER": launcher, "SLURM_MEM_PER_CPU": "7"}
    limits = {"--mem=60M": "60 MiB", "--mem=1536M": "1.5 GiB", "-n2 --mem-per-cpu=45M": "90 MiB"}
    logs = {
        f"slurm-{slurm.submit(*options.split(), jobs / 'study.sbatch', large, **env)}.out": limit
        for options, limit in limits.items()
    }
    said = slurm.call(jobs / "array.sh", 1, "--mem=70M", large, **env).stderr
    logs[f"slurm-{re.search('job array ([0-9]+)', said)[1]}_0.out"] = "70 MiB"
    slurm.drain()
    for log, limit in logs.items():
        assert f"the limit is {limit}: the job's SLURM allocation" in Path(log).read_text()


@pytest.mark.parametrize(
    ("record", "cpus", "exported"),
    [
        ("MinMemoryNode=1.50T", "4", "1572864//"),
        ("MinMemoryNode=0", "4", "//"),
        ("MinMemoryCPU=2G", "64(x2)", "131072//"),
        ("MinMemoryCPU=2G", "64(x2),32", "/2048/64"),
    ],
)
def test_the_memory_limit_of_other_clusters_is_read(record: str, cpus: str, exported: str) -> None:
    show = 'echo "$SLURM_MEM_PER_NODE/$SLURM_MEM_PER_CPU/$SLURM_CPUS_ON_NODE"'
    words = [f'source "$0"; export_memory_limit "$1"; {show}', PROJECT / "jobs/allocation.sh"]
    env = {"SLURM_JOB_CPUS_PER_NODE": cpus}
    said = subprocess.check_output(["bash", "-c", *words, record], env=env, text=True)
    assert said.strip() == exported


def test_a_job_on_hidden_nodes_goes_by_its_variables(slurm: Cluster, jobs: Path) -> None:
    """Root sees the nodes even under PrivateData=nodes, so a stand-in for scontrol hides them."""
    real = shutil.which("scontrol", path=slurm.env["PATH"])
    script(Path("scontrol"), f'[[ $* != *"show node"* ]] && exec {real} "$@"')
    path = f"{Path.cwd()}:{slurm.env['PATH']}"
    job = slurm.submit("--exclusive", jobs / "study.sbatch", write(SMALL), PATH=path)
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in(OUT) == [3]
    assert "the 3 ranks that it offers" in log_of(job)


def test_a_core_with_two_threads_gets_one_rank_unless_more_are_asked_for(jobs: Path) -> None:
    wanted = {
        "--exclusive": 2,
        "--exclusive --hint=nomultithread": 2,
        "--exclusive --mem-per-cpu=200M": 2,
        "--exclusive --mem-per-cpu=200M --hint=nomultithread": 2,
        "--exclusive -c2": 2,
        "--exclusive -c4": 1,
        "--exclusive --ntasks-per-core=2": 4,
        "--exclusive -n1": 1,
        "-N1": 1,
        "-n4": 4,
        "--ntasks-per-node=3": 3,
        "-N1 -n2 --ntasks-per-node=3": 2,
    }
    node = "Sockets=1 CoresPerSocket=2 ThreadsPerCore=2"
    with running_cluster(node, "CR_Core_Memory") as slurm:
        for k, options in enumerate(wanted):
            job = slurm.submit(*options.split(), jobs / "study.sbatch", write(SMALL), f"-o{k}.h5")
        assert slurm.outcome(job) == ("COMPLETED", 0)
    assert {options: runs_in(f"{k}.h5")[0] for k, options in enumerate(wanted)} == wanted
