"""Networks that all ranks build together and share."""

import os
import resource
import shutil
import subprocess
from pathlib import Path

import model
import numpy as np
import pytest
from harness import ARRAYS, PROGRAM, assert_identical, call, export, read, refusal, run, write

EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 400, "cycles": 0.025}
COMMON = {"sigma": 0.7, "targets": 2, "trials": 20, "save": ARRAYS, "dynamics": EXACT}
TOGETHER = {"compute": {"builder": "distributed"}}
RULES = ["hebbian", "storkey", "diederich-opper-1", "diederich-opper-2", "pseudoinverse"]
EVERY_ROUTE = COMMON | {
    "cases": [
        {"N": 300, "P": [1, 140, 200, 300, 330]},
        {"N": 140, "P": [50, 160, 300], "learning": {"lambda": 0.01}},
        {"N": 5, "P": 4, "seed": [1, 2, 3, 4, 5, 6], "patterns": {"levels": 2}},
        {"N": 270, "P": 20, "rule": RULES},
        {"N": 270, "P": 150, "rule": RULES[3], "learning": {"method": "limit"}},
        {"patterns": {"source": "alphabet", "size": "17x17", "letters": "ABBAC"}},
    ]
}


def assert_same_networks(tasks, others):
    for a, b in zip(tasks, others, strict=True):
        np.testing.assert_array_equal(a.alpha, b.alpha)
        np.testing.assert_allclose(a.J, b.J, rtol=0, atol=1e-10)
        assert model.gap(a.final, b.final) < 1e-8
        assert (a["rank"], a["sweeps"]) == (b["rank"], b["sweeps"])


@pytest.mark.parametrize("ranks", [1, 2, 5, 6])
def test_both_builders_make_the_same_network(ranks, alone):
    local = alone(EVERY_ROUTE)
    assert any(0 < task["rank"] < min(task["P"], task["N"]) for task in local)
    assert_same_networks(local, run(EVERY_ROUTE | TOGETHER, ranks))
    assert {row["builder"] for row in export("out.h5")} == {"distributed"}


@pytest.mark.parametrize("rotation", ["always", "never"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_rotation_changes_only_rounding(rotation, ranks, alone):
    study = EVERY_ROUTE | {"cases": [*EVERY_ROUTE["cases"], {"N": 1400, "P": 44}]}
    compute = {"rotation": rotation, "builder": "distributed" if ranks > 1 else "local"}
    usual, chosen = alone(study), run(study | {"compute": compute}, ranks)
    assert_same_networks(usual, chosen)
    if ranks == 1:  # `auto` rotates the second network, but not the last.
        same = [np.array_equal(usual[k].J, chosen[k].J) for k in (1, -1)]
        assert same == [rotation == "always", rotation == "never"]


def test_auto_rotates_a_large_network_that_has_enough_trials():
    study = {"N": 1100, "P": 40, "sigma": 1, "targets": 1, "dynamics.cycles": 0.1}
    for trials, like in ((34, "never"), (35, "always")):
        (auto,) = run(study | {"trials": trials})
        for rotation in ("never", "always"):
            (chosen,) = run(study | {"trials": trials, "compute.rotation": rotation})
            assert np.array_equal(auto.rho, chosen.rho) == (rotation == like)


def test_auto_builds_only_large_networks_together():
    study = {"sigma": 1, "targets": 1, "trials": 2, "dynamics": {"cycles": 0.1}}
    study |= {"cases": [{"N": 64, "P": 8}, {"N": 20000, "P": 4}, {"N": 20000, "P": 250}]}
    for ranks, last in ((1, "local"), (2, "distributed")):
        run(study, ranks)
        assert [row["builder"] for row in export("out.h5")] == ["local", "local", last]


@pytest.mark.parametrize("rule", ["pseudoinverse", "storkey"])
def test_a_study_that_cannot_fit_is_refused_at_once(rule):
    message = refusal({"rule": rule, "N": 2_000_000, "C": 0.3, "sigma": 1}, ranks=2)
    assert f"{rule}, N = 2000000, P = 600000" in message
    assert "TiB of memory on a node, and the limit is" in message


def test_the_slurm_allocation_is_a_limit():
    study = write({"N": 8192, "C": 0.25, "sigma": 1})
    done = call("run", study, env={"SLURM_MEM_PER_NODE": "200"}, expect=2)
    assert "200 MiB: the job's SLURM allocation" in done.stderr


def test_a_failed_allocation_on_one_rank_ends_them_all():
    """Only the second rank is short of memory, and the first one's check cannot know that."""
    write({"N": 60000, "P": 1500, "sigma": 1, "trials": 1} | TOGETHER)
    limit = f'[ "$OMPI_COMM_WORLD_RANK" = 0 ] || ulimit -d {500 * 1024}; exec "$@"'
    launcher = [os.environ.get("MPIEXEC", "mpirun"), "-n", "2", "sh", "-c", limit, "sh"]
    done = subprocess.run(
        [*launcher, PROGRAM, "run", "study.yaml", "-o", "out.h5"],
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 1 and done.stderr.count("out of memory") == 1, done.stderr
    assert export("out.h5") == []


def test_a_sites_choice_of_window_component_does_no_harm():
    study = write({"N": 40, "P": 5, "sigma": 1, "trials": 1} | TOGETHER)
    call("run", study, "-o", "out.h5", ranks=2, env={"OMPI_MCA_osc": "pt2pt"})
    assert len(export("out.h5")) == 1


def test_patterns_that_fit_only_if_independent_get_a_warning():
    np.save("a.npy", np.random.default_rng(1).integers(0, 256, (1500, 3000), dtype=np.uint8))
    study = write({"patterns": {"source": "file", "path": "a.npy"}, "sigma": 1})
    for limit, warned in (("400", True), ("4000", False)):
        said = call("run", study, "--max-time=0s", env={"SLURM_MEM_PER_NODE": limit}, expect=75)
        assert ("prove to be dependent" in said.stderr) == warned


def test_ulimit_is_a_limit():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    study = write({"N": 32768, "C": 0.125, "sigma": 1})
    assert "ulimit -v" in call("run", study, preexec_fn=limit, expect=2).stderr


def on_hosts(counts, study, out):
    probe = ["unshare", "--net", "--mount", "ip", "link", "add", "probe", "type", "veth"]
    if not shutil.which("ip") or subprocess.run(probe, capture_output=True, check=False).returncode:
        pytest.skip("network namespaces cannot be made here")
    script = Path(__file__).with_name("hosts.sh")
    names = subprocess.check_output([script, counts, "uname", "-n"], text=True, timeout=300)
    assert len(set(names.split())) == len(counts.split(","))
    subprocess.run(
        [script, counts, PROGRAM, "run", write(study), "-o", out], check=True, timeout=600
    )
    return read(out)


def test_three_hosts_build_and_share_a_network(alone):
    assert_same_networks(alone(EVERY_ROUTE), on_hosts("1,2,1", EVERY_ROUTE | TOGETHER, "hosts.h5"))


def test_two_hosts_give_the_bits_of_one():
    study = {"N": [60, 200], "C": [0.2, 0.6], "sigma": [0.5, 1.5], "trials": 10, "save": ARRAYS}
    assert_identical(run(study), on_hosts("1,2", study, "hosts.h5"))
