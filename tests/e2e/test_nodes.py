"""Studies on three nodes with a shared file system, each held to a run on one rank."""

import re
import shutil
from pathlib import Path

import numpy as np
import own
import yaml
from batch import OUT, log_of, runs_in
from harness import ARRAYS, PROGRAM, PROJECT, assert_identical, call, read, write
from nodes import NO_FIGURES, PYTHON, STUDY_JOB, Nodes
from studies import SMALL

SAMPLED = {
    "rule": ["pseudoinverse", "own.py:power"],
    "parameters": {"gamma": 0.9},
    "N": 60,
    "C": 0.25,
    "sigma": [1, 1.3],
    "trials": 1,
    "sampling": {"error": 0.01},
    "save": ["states"],
}


def test_a_sampled_study_with_a_rule_and_arrays_runs_to_its_figures(nodes: Nodes) -> None:
    shutil.copy(own.__file__, "own.py")
    job = nodes.submit("-N3", "-n6", STUDY_JOB, write(SAMPLED), **PYTHON)
    assert nodes.outcome(job) == ("COMPLETED", 0)
    assert len(runs_in(OUT)) > 2 and set(runs_in(OUT)) == {6}
    assert_identical(read(OUT), nodes.run_alone(SAMPLED))
    plot_job = re.search(r"job (\d+) draws the figures", log_of(job))[1]
    assert nodes.field(plot_job, "NumCPUs") == "1" and Path("figures/study/report.html").exists()
    assert [path.name for path in Path("results").iterdir()] == ["study.h5"]


def test_a_network_that_is_split_over_the_nodes_moves_as_a_whole_one(nodes: Nodes) -> None:
    exact = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 200, "cycles": 0.1}
    study = {"N": 300, "P": 40, "sigma": 1, "targets": 2, "trials": 3, "dynamics": exact}
    study |= {"save": ARRAYS}
    split = study | {"compute": {"builder": "distributed", "layout": "split"}}
    nodes.call("srun", "--mpi=pmix", "-N3", PROGRAM, "run", write(split))
    (ours,), (whole,) = read(OUT), nodes.run_alone(study)
    assert ours["team_ranks"] == 3 and ",split" in call("export", OUT).stdout
    for name in ("J", "final", "rho"):
        np.testing.assert_allclose(getattr(ours, name), getattr(whole, name), atol=1e-9)


def test_an_array_of_sampled_shards_is_merged(nodes: Nodes) -> None:
    study = SMALL | {"trials": 1, "sampling": {"error": 0.05}}
    said = nodes.call(PROJECT / "jobs/array.sh", 3, "-N2", write(study), **NO_FIGURES).stderr
    assert nodes.outcome(re.search(r"job (\d+) then merges", said)[1]) == ("COMPLETED", 0)
    assert_identical(read(OUT), nodes.run_alone(study))


def test_a_search_along_the_load_takes_the_steps_of_one_rank(nodes: Nodes) -> None:
    study = {"N": [40, 60], "C": 0.5, "sigma": 0.8, "targets": 3, "trials": 1, "save": "states"}
    study |= {"search.key": "C", "sampling.error": 0.02}
    job = nodes.submit("-N3", "-n6", STUDY_JOB, write(study), **NO_FIGURES)
    assert nodes.outcome(job) == ("COMPLETED", 0)
    assert_identical(read(OUT), nodes.run_alone(study))


def test_an_example_with_its_own_equation_gives_the_results_of_one_rank(nodes: Nodes) -> None:
    for path in (PROJECT / "input/equations").glob("amplitudes.*"):
        shutil.copy(path, ".")
    study = yaml.safe_load(Path("amplitudes.yaml").read_text()) | {"C": [0.1, 0.3], "N": 60}
    job = nodes.submit("-N3", "-n6", STUDY_JOB, write(study), **PYTHON)
    assert nodes.outcome(job) == ("COMPLETED", 0)
    assert_identical(read(OUT), nodes.run_alone(study))
    assert Path("figures/study/report.html").exists()


def test_a_node_sees_at_once_what_another_has_replaced(nodes: Nodes) -> None:
    """Each command follows the last on another node, while their caches still hold the old file."""
    write(SMALL)
    steps = "".join(
        f"on n{1 + seed % 3} run study.yaml -q --set 'seed={{from: 1, to: {seed}}}'\n"
        f"for k in 1 2 3; do on n$k status {OUT} --json; done\n"
        for seed in (1, 2, 3)
    )
    enter = 'nsenter --net --mount --uts -t "$(pgrep -of "slurmd -D -c -N $1")"'
    script = f'on() {{ {enter} env --chdir="$PWD" "$KURAMEM" "${{@:2}}"; }}\n{steps}'
    said = nodes.call("bash", "-e", write(script, "steps.sh")).stdout
    assert re.findall(r'"tasks_done": (\d+)', said) == ["8"] * 3 + ["16"] * 3 + ["24"] * 3
