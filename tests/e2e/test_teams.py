"""Teams of ranks that work side by side, and networks that are split over them."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import model
import numpy as np
import pytest
from harness import (
    ARRAYS,
    PROGRAM,
    assert_identical,
    call,
    export,
    family,
    read,
    refusal,
    run,
    started,
    status,
    wait_until,
    write,
)
from studies import ENDLESS, faults, ranks_building, trials_done

RUN = ["run", "study.yaml", "-o", "out.h5"]
HANG = 60  # Seconds.
RULES = ["hebbian", "storkey", "diederich-opper-1", "diederich-opper-2", "pseudoinverse"]
EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 400, "cycles": 0.02}
SAVE_ALL = {"save": [*ARRAYS, "overlaps", "trajectories"], "samples": 3}
SPLIT = {"compute": {"builder": "distributed", "layout": "split"}}
COMMON = {"sigma": 0.7, "targets": 2, "trials": 3, "dynamics": EXACT} | SAVE_ALL

# The parts take bands of 96 rows in turn, so at N = 200 a fourth part owns nothing.
PAIRWISE = COMMON | {
    "cases": [
        {"N": 200, "P": 20, "rule": RULES, "patterns": {"levels": [2, 8]}},
        {"N": 300, "P": [1, 110, 200, 300, 330], "rule": ["hebbian", "pseudoinverse"]},
        {"N": 5, "P": 2},
        {"N": 200, "P": 30, "learning": {"weight_bits": 6}},
        {"N": 200, "P": 30, "dynamics": {"second_harmonic": 0.3, "frequency_spread": [0, 0.2]}},
        {"N": 200, "P": 30, "dynamics": {"integrator": "euler", "cycles": [0, 0.02]}},
        {"N": 200, "P": 30, "cue": {"occlude": 0.3}},
        {"patterns": {"source": "alphabet", "size": "15x15", "letters": "ABBAC"}},
    ]
}

# These have no weights to save. The pseudoinverse has a middle factor, of two bands at P = 110.
HIGHER_ORDERS = COMMON | {
    "rule": ["hebbian", "pseudoinverse"],
    "N": 200,
    "P": [7, 110],
    "patterns": {"levels": [2, 8]},
    "learning": {"order": [2, 3]},
    "save": ["patterns", "states", "overlaps", "trajectories"],
}
FORMS = pytest.mark.parametrize("study", [PAIRWISE, HIGHER_ORDERS], ids=["pairs", "higher"])

# Two networks that get teams of different sizes, and some that single ranks run beside them.
MIXED = {
    "sigma": [0.5, 1],
    "targets": 2,
    "trials": 8,
    "dynamics": EXACT | {"steps_per_cycle": 100, "cycles": 0.2},
    "save": ["patterns", "states", "overlaps", "trajectories"],
    "samples": 3,
    "cases": [{"N": 2100, "P": [90, 50]}, {"N": 2060, "P": 3}, {"N": 60, "P": [4, 9]}],
}
TINY = COMMON | {"N": 200, "P": [8, 30], "sigma": [0.5, 1], "trials": 20}


@pytest.fixture(params=["multiple", "serialized", "funneled"])
def thread_level(request, monkeypatch):
    """Runs a test at every level, unless its parameters name one."""
    monkeypatch.setenv("KURAMEM_MPI_THREAD_LEVEL", request.param)


def assert_close(tasks, others, tolerance=1e-9):
    assert len(tasks) == len(others) > 0
    for a, b in zip(tasks, others, strict=True):
        assert a["done"] == b["done"] == 1
        assert (a["rank"], a["sweeps"]) == (b["rank"], b["sweeps"])
        np.testing.assert_array_equal(a.alpha, b.alpha)
        np.testing.assert_array_equal(a.initial, b.initial)
        assert model.gap(a.final, b.final) < 10 * tolerance, a.row
        for name in ("rho", "rho_half", "energy", "trajectories", "overlaps", "J"):
            ours, theirs = getattr(a, name), getattr(b, name)
            assert (ours is None) == (theirs is None)
            bound = max(tolerance, 1e-6) if name == "overlaps" else tolerance  # They are floats.
            if ours is not None:
                scale = max(1, abs(theirs).max()) if name == "energy" else 1  # It can reach N / 2P.
                assert abs(ours - theirs).max() <= bound * scale, (name, a.row)


def teams(path="out.h5"):
    return [(int(row["team_ranks"]), row["layout"]) for row in export(path)]


def errors(done):
    return [line for line in done.stderr.splitlines() if line.startswith("kuramem: error")]


def extent_of(dataset):
    with h5py.File("out.h5") as file:
        start = file[dataset].id.get_offset()
        return range(start, start + file[dataset].nbytes)


def writes_to(dataset):
    """The process behind each logged write that touched a dataset of out.h5."""
    extent = extent_of(dataset)
    writes = [map(int, line.split()) for line in Path("writes").read_text().splitlines()]
    return [pid for pid, at, size in writes if at < extent.stop and at + size > extent.start]


def lay_out(study):
    """Makes the study's file, with no trial in it."""
    write(study)
    call(*RUN, "--max-time=0s", expect=75)
    assert trials_done() == 0


def on_hosts(counts, *words, env=None):
    probe = ["unshare", "--net", "--mount", "ip", "link", "add", "probe", "type", "veth"]
    if not shutil.which("ip") or subprocess.run(probe, capture_output=True, check=False).returncode:
        pytest.skip("network namespaces cannot be made here")
    script = Path(__file__).with_name("hosts.sh")
    subprocess.run([script, counts, *words], env=os.environ | (env or {}), check=True, timeout=300)


@FORMS
@pytest.mark.parametrize(("ranks", "kernel"), [(2, "auto"), (4, "generic"), (3, "blas")])
def test_a_split_network_behaves_as_a_whole_one(study, ranks, kernel, alone):
    split = run(study | {"compute": SPLIT["compute"] | {"kernel": kernel}}, ranks)
    assert_close(split, alone(study))
    assert set(teams()) == {(ranks, "split")}


@FORMS
@pytest.mark.parametrize("kernel", ["auto", "blas"])
def test_a_split_network_in_single_precision(study, kernel, alone):
    study = study | {"dynamics": EXACT | {"precision": "single"}}
    split = run(study | {"compute": SPLIT["compute"] | {"kernel": kernel}}, 3)
    assert_close(split, alone(study), 2e-5)


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-8), ("single", 1e-3)])
def test_the_parts_choose_the_same_adaptive_steps(precision, tolerance, alone):
    study = TINY | {"rule": RULES, "P": 12, "dynamics": {"precision": precision, "cycles": 2}}
    split = run(study | SPLIT, 4)
    assert_close(split, alone(study), tolerance)
    if precision == "double":
        assert [task["evaluations"] for task in split] == [t["evaluations"] for t in alone(study)]


def assert_mixed_is_right(expected):
    tasks = read("out.h5")
    assert_close(tasks, expected)
    lone = [k for k, task in enumerate(tasks) if task["team_ranks"] == 1]
    assert {k for k, task in enumerate(tasks) if task["N"] <= 2048} <= set(lone)
    assert_identical([tasks[k] for k in lone], [expected[k] for k in lone])
    return {task["team_ranks"] for task in tasks}


@pytest.mark.usefixtures("thread_level")
def test_teams_of_different_sizes_work_beside_single_ranks(alone):
    run(MIXED, 7)
    sizes = assert_mixed_is_right(alone(MIXED))
    assert len(sizes) >= 3 and max(sizes) < 7


def test_one_rank_records_a_team_of_one_with_a_copy():
    run(TINY)
    assert set(teams()) == {(1, "copied")}


def test_a_local_network_cannot_be_split():
    message = refusal(TINY | {"compute": {"builder": "local", "layout": "split"}}, ranks=2)
    assert "compute.layout split" in message and "compute.builder local" in message


def test_a_copy_that_does_not_fit_is_split_over_the_hosts():
    study = {"rule": "hebbian", "N": 24000, "P": 400, "sigma": 1, "targets": 1, "trials": 256}
    study |= {"dynamics": EXACT | {"cycles": 0}}
    for megabytes, layout in (("4000", "copied"), ("240", "split")):
        write(study | {"compute": {"builder": "distributed"}})
        on_hosts("1,1,1,1", PROGRAM, *RUN, "--overwrite", env={"SLURM_MEM_PER_NODE": megabytes})
        assert teams() == [(4, layout)]


def test_no_rank_holds_the_whole_of_a_split_network():
    n, count = 40000, 400
    study = {"rule": "hebbian", "N": n, "P": count, "sigma": 1, "targets": 1, "trials": 1}
    measure = (
        "import os, resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, close_fds=False)\n"
        "with open(f'peak.{os.getpid()}', 'w') as out:\n"
        "    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=out)\n"
    )
    write(study | SPLIT | {"dynamics": EXACT | {"cycles": 0.0025}})
    on_hosts("1,2,2", sys.executable, write(measure, "measure.py"), PROGRAM, *RUN)
    peaks = [1024 * int(path.read_text()) for path in Path().glob("peak.*")]
    whole = 3 * n * count * 8  # Real parts, imaginary parts and their sums.
    assert len(peaks) == 5 and max(peaks) < 0.6 * whole, peaks


@pytest.mark.parametrize("layout", ["split", "copied"])
def test_a_team_spans_hosts_whose_ranks_are_dealt_out_in_turn(layout, alone):
    study = COMMON | {"cases": PAIRWISE["cases"][:3]}
    write(study | {"compute": {"builder": "distributed", "layout": layout}})
    on_hosts("2,2", "--map-by", "node", PROGRAM, *RUN)
    assert_close(read("out.h5"), alone(study))
    assert set(teams()) == {(4, layout)}


def test_teams_side_by_side_straddle_hosts(alone):
    write(MIXED)
    on_hosts("2,2,2,1", "--map-by", "node", PROGRAM, *RUN)
    assert any(2 < size < 7 for size in assert_mixed_is_right(alone(MIXED)))


@pytest.mark.usefixtures("thread_level")
def test_a_team_runs_several_split_copies(alone):
    study = TINY | {"P": 30, "sigma": 1, "trials": 150}
    lay_out(study | SPLIT)
    on_hosts("1,1,1,1", PROGRAM, *RUN, env=faults(write_log="writes"))
    assert_close(read("out.h5"), alone(study))
    assert teams() == [(4, "split")]
    assert len(set(writes_to("states/0/final"))) == 2  # The first part of each copy.


def stuck(study):
    """The study's tasks, and as many that never end."""
    cases = study.get("cases", [{}])
    return study | {"cases": cases + [case | {"dynamics": ENDLESS} for case in cases]}


def stop_by_last_rank(job):
    os.kill(family(job.pid)[-1], signal.SIGUSR1)
    assert job.wait(HANG) == 75
    assert Path("job.log").read_text().count("to go on") == 1


@pytest.mark.parametrize(
    ("study", "ranks", "thread_level"),
    [
        pytest.param(TINY | SPLIT, 3, "multiple", id="one"),
        pytest.param(TINY | SPLIT, 3, "serialized", id="one, serialized"),
        pytest.param(MIXED, 6, "multiple", id="many"),
        pytest.param(MIXED, 6, "funneled", id="many, funneled"),
    ],
    indirect=["thread_level"],
)
@pytest.mark.usefixtures("thread_level")
def test_a_signal_to_one_member_stops_all_teams(study, ranks, alone):
    write(stuck(study))
    with started(*RUN, ranks=ranks) as job:
        wait_until(lambda: trials_done() > 0)
        stop_by_last_rank(job)
    assert status("out.h5")["state"] == "stopped"
    write(study | {"compute": {"layout": "copied"}})
    assert "resuming" in call(*RUN, ranks=2).stderr
    assert_close(read("out.h5"), alone(study))


@pytest.mark.usefixtures("thread_level")
def test_a_signal_to_one_member_stops_a_teams_build():
    """At this load, far over its capacity, rule I never converges."""
    sweeps = {"rule": "diederich-opper-1", "N": 128, "C": 8, "learning": {"max_sweeps": 10**9}}
    write(sweeps | {"sigma": 1, "trials": 1, "targets": 1} | SPLIT)
    with started(*RUN, ranks=3, env=faults(product_log="products")) as job:
        wait_until(lambda: ranks_building() == 3)
        stop_by_last_rank(job)
    assert "stopped on" in Path("job.log").read_text()  # And not by the watchdog.
    assert trials_done() == 0 and status("out.h5")["state"] == "stopped"


def assert_kept(before):
    """The trials that were finished are not run again."""
    for old, new in zip(before, read("out.h5"), strict=True):
        finished = ~np.isnan(old.rho)
        np.testing.assert_array_equal(new.rho[finished], old.rho[finished])
        np.testing.assert_array_equal(new.final[finished], old.final[finished])


@pytest.mark.usefixtures("thread_level")
def test_a_killed_team_is_followed_by_another(alone):
    write(stuck(TINY) | {"compute": {"builder": "distributed", "layout": "copied"}})
    with started(*RUN, ranks=2):
        wait_until(lambda: trials_done() > 0)
    before = [task for task in read("out.h5") if task["dynamics.cycles"] < 1]
    write(TINY | SPLIT)
    call(*RUN, ranks=3)
    assert_kept(before)
    assert_close(read("out.h5"), alone(TINY))


def test_a_split_team_grows_a_study_and_fills_its_gaps(alone):
    run(TINY | {"trials": 7, "sigma": 1})
    write(TINY | SPLIT)
    call(*RUN, ranks=3)
    assert_close(read("out.h5"), alone(TINY))
    with h5py.File("out.h5", "r+") as file:
        file["tasks/done"][:] = 0
        file["trials/rho"][1:100:3] = np.nan
    before = read("out.h5")
    call(*RUN, ranks=2)
    assert_kept(before)
    assert_close(read("out.h5"), alone(TINY))


def test_shards_of_split_teams_merge(alone):
    for shard in range(2):
        call("run", write(TINY | SPLIT), "--shard", f"{shard}/2", ranks=2 + shard)
    call("merge", "-o", "out.h5", *Path("results").glob("*.h5"))
    assert_close(read("out.h5"), alone(TINY))
    assert set(teams()) == {(2, "split"), (3, "split")}


@pytest.mark.parametrize(
    ("study", "ranks", "dataset", "thread_level"),
    [
        pytest.param(TINY | SPLIT, 3, "trials/energy", "multiple", id="column"),
        pytest.param(TINY | SPLIT, 3, "trials/energy", "serialized", id="column, serialized"),
        pytest.param(TINY | SPLIT, 3, "trials/energy", "funneled", id="column, funneled"),
        pytest.param(TINY | SPLIT, 3, "networks/1/weights", "multiple", id="weights"),
        pytest.param(TINY | SPLIT, 3, "states/1/final", "multiple", id="states"),
        pytest.param(TINY | SPLIT, 3, "states/1/final", "funneled", id="states, funneled"),
        pytest.param(MIXED, 6, "states/0/final", "serialized", id="one of many teams"),
    ],
    indirect=["thread_level"],
)
@pytest.mark.usefixtures("thread_level")
def test_a_failed_write_ends_all_with_one_message(study, ranks, dataset, alone):
    lay_out(study)
    done = call(*RUN, ranks=ranks, env=faults(bad_write=extent_of(dataset)[0]), expect=1)
    (message,) = errors(done)
    assert "out.h5" in message
    call(*RUN)
    assert_close(read("out.h5"), alone(study))


@pytest.mark.usefixtures("thread_level")
def test_a_failure_in_one_team_ends_those_that_would_never_end():
    small = {"N": 60, "P": 4, "seed": [1, 2], "dynamics": ENDLESS}
    lay_out(MIXED | {"cases": [{"N": 2100, "P": 90, "dynamics": ENDLESS}, small]})
    fault = faults(bad_write=extent_of("networks/0/patterns")[0])
    (message,) = errors(call(*RUN, ranks=6, env=fault, expect=1))
    assert "N = 2100" in message and "out.h5" in message


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_slow_disk_gets_few_writes_from_one_rank_and_the_same_bits(ranks, alone):
    study = {"N": 32, "P": 4, "sigma": [0.5, 1], "seed": list(range(200)), "trials": 2}
    lay_out(study)
    call(*RUN, ranks=ranks, env=faults(write_delay=20, write_log="writes"))
    assert_identical(read("out.h5"), alone(study))
    writes = writes_to("trials/rho")
    assert len(set(writes)) == 1 and len(writes) < 100  # There are 400 tasks.
