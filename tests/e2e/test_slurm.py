"""The scripts in jobs/, on a real SLURM."""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import h5py
import pytest
from cluster import Cluster, running_cluster
from harness import PROGRAM, PROJECT, assert_identical, call, read, run, status, wait_until, write
from studies import ENDLESS, SMALL, STUCK, trials_done

AWKWARD = """it's a "$(touch hacked)" `touch hacked` *"""
OUT = "results/study.h5"


def script(path: Path, body: str) -> Path:
    path.write_text(f"#!/usr/bin/env bash\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(scope="module")
def daemons() -> Iterator[Cluster]:
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture
def slurm(daemons: Cluster) -> Iterator[Cluster]:
    yield daemons
    daemons.call("scancel", "--user=root")
    daemons.drain()


@pytest.fixture(scope="module")
def prefix(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """An installation, whose kuramem-plot only notes what it was asked and then fails."""
    folder = tmp_path_factory.mktemp("installed") / AWKWARD
    shutil.copytree(PROJECT / "jobs", folder / "share/kuramem/jobs")
    (folder / "bin").mkdir()
    shutil.copy(PROGRAM, folder / "bin/kuramem")
    script(folder / "bin/kuramem-plot", 'printf %s "$*" >plotted; exit 1')
    return folder


@pytest.fixture
def jobs(prefix: Path) -> Path:
    return prefix / "share/kuramem/jobs"


def log_of(job: str) -> str:
    return Path(f"slurm-{job}.out").read_text()


def runs_in(path: str) -> list[int]:
    """The rank count of each run that worked on a file."""
    with h5py.File(path) as file:
        return [run["ranks"] for run in file["provenance/runs"][:] if run["command"] == b"run"]


def submit_until_working(slurm: Cluster, jobs: Path, *options: str, **env: str) -> str:
    """Submits a study that never ends. Its file is rewritten as SMALL once trials have been run,
    so that a second attempt can finish."""
    write(STUCK)
    job = slurm.submit("-n2", jobs / "study.sbatch", "study.yaml", *options, **env)
    wait_until(lambda: trials_done(OUT) > 0)
    write(SMALL)
    return job


@pytest.mark.parametrize("launcher", ["srun --mpi=pmix", "mpirun"])
def test_a_two_rank_job_gives_the_bits_of_a_lone_run(
    slurm: Cluster, jobs: Path, launcher: str
) -> None:
    out = f"{AWKWARD}/{AWKWARD}.h5"
    words = [write(SMALL, f"{AWKWARD}.yaml"), "-o", out, "--set", "name=x", "--set", "seed=[1, 2]"]
    job = slurm.submit("-n2", jobs / "study.sbatch", *words, KURAMEM_LAUNCHER=launcher)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert runs_in(out) == [2]
    assert_identical(read(out), run(SMALL | {"seed": [1, 2]}))
    assert Path("plotted").read_text() == out and "no figures" in log_of(job)
    assert not Path("hacked").exists()


def test_a_job_in_a_checkout_uses_every_core_of_its_nodes(slurm: Cluster) -> None:
    shutil.copytree(PROJECT / "jobs", "jobs")
    Path("build/bin").mkdir(parents=True)
    Path("build/bin/kuramem").symlink_to(PROGRAM)
    script(Path("build/bin/kuramem-plot"), 'echo "threads: $OPENBLAS_NUM_THREADS"')
    words = ["-N1", "--exclusive", "jobs/study.sbatch", write(SMALL)]
    job = slurm.submit(*words, OPENBLAS_NUM_THREADS="8")
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert runs_in(OUT) == [3] and "threads: 1" in log_of(job)


def test_the_line_that_plan_suggests_runs_the_study(slurm: Cluster, prefix: Path) -> None:
    words = ["plan", write(SMALL), "--ranks=2", "--set", "sigma=[0.5, 2]"]
    line = slurm.call(prefix / "bin/kuramem", *words).stdout.splitlines()[-1]
    assert str(prefix / "share/kuramem/jobs/study.sbatch") in shlex.split(line)
    job = slurm.call("sh", "-c", line).stdout.split()[-1]
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in(OUT) == [2]
    assert {task["sigma"] for task in read(OUT)} == {0.5, 2}


@pytest.mark.parametrize(
    ("launcher", "signal"), [("srun --mpi=pmix", "--batch -sUSR1"), ("mpirun", "--full -sTERM")]
)
def test_a_signalled_job_requeues_and_does_not_overwrite_its_own_work(
    slurm: Cluster, jobs: Path, launcher: str, signal: str
) -> None:
    job = submit_until_working(slurm, jobs, "--overwrite", KURAMEM_LAUNCHER=launcher)
    slurm.call("scancel", *signal.split(), job)
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert runs_in(OUT) == [2, 2] and "resuming" in log_of(job)
    assert_identical(read(OUT), run(SMALL))


def test_a_preempted_job_comes_back(slurm: Cluster, jobs: Path) -> None:
    job = submit_until_working(slurm, jobs)
    slurm.submit("-n3", "--partition=urgent", "--wrap=true")
    assert slurm.outcome(job) == ("COMPLETED", 1)
    assert_identical(read(OUT), run(SMALL))


def test_a_cancelled_job_stays_cancelled(slurm: Cluster, jobs: Path) -> None:
    job = submit_until_working(slurm, jobs)
    slurm.call("scancel", job)
    assert slurm.outcome(job) == ("CANCELLED", 0)
    assert "submit it again" in log_of(job)


def test_a_job_without_progress_is_not_requeued(slurm: Cluster, jobs: Path) -> None:
    study = write(SMALL | {"dynamics": ENDLESS})
    job = slurm.submit(jobs / "study.sbatch", study, "--max-time=1s")
    assert slurm.outcome(job) == ("FAILED", 0)
    assert "no progress" in log_of(job)


@pytest.mark.parametrize("options", ["--set=seed=[1,2]", "--overwrite"])
def test_an_older_finished_file_does_not_hide_a_failed_launch(
    slurm: Cluster, jobs: Path, options: str
) -> None:
    call("run", write(SMALL))
    job = slurm.submit(jobs / "study.sbatch", "study.yaml", options, KURAMEM_LAUNCHER="true")
    assert slurm.outcome(job) == ("FAILED", 0)
    assert "no progress" in log_of(job) and not Path("plotted").exists()


def test_a_run_stops_by_the_clock_ahead_of_the_time_limit(slurm: Cluster) -> None:
    """No signal is asked for. SLURM has no limit under a minute, so most of it is slept."""
    study = write(SMALL | {"dynamics": ENDLESS})
    batch = f'sleep 40; {shlex.quote(str(PROGRAM))} run {study}; echo "exit status $?"'
    job = slurm.submit("--time=1", "--wrap", batch)
    assert slurm.outcome(job) == ("COMPLETED", 0)
    assert "stopped at the time limit" in log_of(job) and "exit status 75" in log_of(job)


def test_srun_without_a_plugin_gets_advice_unless_it_starts_one_task(slurm: Cluster) -> None:
    words = ["--mpi=none", PROGRAM, "run", write(SMALL)]
    several = slurm.call("srun", "-n2", *words, expect=None)
    assert several.returncode == 2 and several.stderr.count("srun --mpi=pmix") == 1
    assert not Path(OUT).exists()
    assert "warning" not in slurm.call("srun", "-n1", *words).stderr
    assert status(OUT)["state"] == "finished"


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


def test_a_job_submitted_by_an_array_requeues_itself(slurm: Cluster, jobs: Path) -> None:
    parent = {"SLURM_ARRAY_JOB_ID": "9999", "SLURM_ARRAY_TASK_ID": "1", "SLURM_JOB_END_TIME": "1"}
    job = submit_until_working(slurm, jobs, **parent)
    slurm.call("scancel", "--batch", "-sUSR1", job)
    assert slurm.outcome(job) == ("COMPLETED", 1)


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


@pytest.mark.parametrize("study", ["x.yaml", "sub/x.yaml"])
def test_a_job_in_another_folder_finds_its_script_and_study(
    slurm: Cluster, prefix: Path, study: str
) -> None:
    shutil.copytree(PROJECT / "jobs", "jobs")
    Path("bin").symlink_to(prefix / "bin")
    Path("sub").mkdir()
    write(SMALL, study)
    job = slurm.submit("-D", "sub", "jobs/study.sbatch", "x.yaml", KURAMEM="bin/kuramem")
    assert slurm.outcome(job) == ("COMPLETED", 0) and runs_in("sub/results/x.h5") == [1]


@pytest.mark.parametrize("plugin", ["pmix", "pmi2", "none"])
def test_a_step_of_one_task_runs_one_study_after_another(slurm: Cluster, plugin: str) -> None:
    twice = f'"$0" run {write(SMALL)} -o 1.h5 && "$0" run study.yaml -o 2.h5'
    slurm.call("srun", f"--mpi={plugin}", "bash", "-c", twice, PROGRAM)
    assert_identical(read("1.h5"), read("2.h5"))


@pytest.mark.parametrize("plugin", ["pmix", "none"])
def test_a_command_typed_in_a_step_runs_alone(slurm: Cluster, plugin: str) -> None:
    start = f"{shlex.quote(str(PROGRAM))} run {write(SMALL)} --quiet"
    typed = f"{start} -o 1.h5 && {start} -o 2.h5; exit\n"
    slurm.at_a_terminal("srun", "-n2", "--pty", f"--mpi={plugin}", "bash", "--norc", typed=typed)
    assert runs_in("1.h5") == runs_in("2.h5") == [1]


def test_a_task_that_waits_for_the_others_says_so(slurm: Cluster) -> None:
    first_only = f'((SLURM_PROCID > 0)) || exec "$0" run {write(SMALL)} 2>log'
    step = ["srun", "--mpi=pmix", "bash", "-c", first_only, str(PROGRAM)]
    Path("log").touch()
    job = slurm.submit("-n2", "--wrap", shlex.join(step))
    wait_until(lambda: "mpirun -n 1" in Path("log").read_text())
    slurm.call("scancel", "--signal=KILL", f"{job}.0")


def test_a_step_with_a_terminal_is_still_one_mpi_job(slurm: Cluster) -> None:
    slurm.at_a_terminal("srun", "-n2", "--pty", "--mpi=pmix", PROGRAM, "run", write(SMALL))
    assert runs_in(OUT) == [2]


def test_mpirun_in_a_step_of_one_task_starts_one_mpi_job(slurm: Cluster) -> None:
    slurm.call("srun", "--mpi=none", "-n1", "-c2", "mpirun", "-n", 2, PROGRAM, "run", write(SMALL))
    assert runs_in(OUT) == [2]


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
