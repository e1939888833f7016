"""A user's own rule and patterns in a study, and all that can go wrong with them."""

import json
import os
import shutil
import signal
import sys
from pathlib import Path

import h5py
import kuramem
import model
import numpy as np
import own
import pytest
from harness import (
    ARRAYS,
    assert_identical,
    call,
    export,
    is_alive,
    pick,
    read,
    refusal,
    run,
    script,
    started,
    status,
    wait_until,
    write,
)

SMALL = {"N": 40, "P": 4, "sigma": 0.8, "trials": 3}
POWER = SMALL | {"rule": "own.py:power"}
RUN = ["run", "study.yaml", "-o", "out.h5"]
TEAM = {"compute": {"builder": "distributed"}}


@pytest.fixture(autouse=True)
def functions(in_an_empty_folder, monkeypatch):
    monkeypatch.setenv("KURAMEM_PYTHON", sys.executable)
    shutil.copy(own.__file__, "own.py")


def edit(old, new):
    text = Path("own.py").read_text()
    assert old in text
    Path("own.py").write_text(text.replace(old, new))


def test_a_rule_meets_the_patterns_and_cues_of_a_built_in_one_which_is_not_repeated():
    study = POWER | {"rule": ["pseudoinverse", "own.py:power"], "parameters": {"gamma": [1, 0]}}
    built_in, projector, hebbian = run(study | {"save": ARRAYS}, 2)
    assert [projector["rule"], hebbian["parameters.gamma"]] == ["own.py:power", 0]
    assert np.isnan(built_in["parameters.gamma"])
    np.testing.assert_allclose(projector.J, built_in.J, atol=1e-12)
    np.testing.assert_allclose(hebbian.J, model.hebbian(hebbian.X) * 4 / 40, atol=1e-12)
    np.testing.assert_array_equal(projector.initial, built_in.initial)
    np.testing.assert_allclose(projector.rho, built_in.rho, atol=1e-4)


@pytest.mark.parametrize(("ranks", "layout"), [(1, "auto"), (4, "copied"), (3, "split")])
def test_every_form_arrives_whole_and_moves_as_its_matrix(ranks, layout):
    study = {"rule": "own.py:shaped", "parameters": {"form": own.FORMS}, "N": 300, "P": 6}
    study |= {"sigma": 1, "trials": 2, "dynamics": {"cycles": 1}, "save": ARRAYS}
    compute = {"layout": layout, "builder": "distributed" if ranks > 1 else "auto"}
    for task in run(study | {"compute": compute}, ranks):
        J = own.written_out(own.shaped(task.alpha, task["parameters.form"]))
        np.testing.assert_allclose(task.J, J, atol=1e-10)
        final = model.integrate(model.by_product(model.without_diagonal(J)), task.initial, 1, 100)
        model.assert_within_promise(task.rho, model.overlap(final, task.alpha.repeat(2, 0)))
        assert task["team_ranks"] == ranks


def test_factors_stay_factored_where_their_product_could_not_fit():
    (task,) = run(POWER | {"N": 200_000, "P": 3, "targets": 1, "trials": 1})
    assert task["R"] > 0.999


def test_random_functions_depend_on_the_seed_and_not_on_the_ranks():
    study = SMALL | {"rule": "own.py:jittered", "patterns": {"source": "own.py:cousins"}}
    study |= {"seed": [1, 2, 3], "P": [3, 4], "save": ARRAYS}
    tasks = run(study)
    assert_identical(tasks, run(study, 3))
    assert len({task.alpha[0, 0] for task in tasks}) == 3
    np.testing.assert_array_equal(
        pick(tasks, P=3, seed=2).alpha, pick(tasks, P=4, seed=2).alpha[:3]
    )
    for alone, shared in zip(tasks, run(study | TEAM, 2), strict=True):
        np.testing.assert_array_equal(alone.alpha, shared.alpha)
        np.testing.assert_allclose(alone.J, shared.J, atol=1e-12)


def test_parameters_keep_their_types_in_the_call_and_in_the_table():
    values = "{a: [1, 2.0], b: {from: 1, to: 1}, c: {from: 3, to: 3, count: 1}, "
    values += "on: no, e: '7', f: tanh, g: 1e3}"
    text = f"{{rule: 'own.py:recorded', N: 9, P: 2, sigma: 1, trials: 1, parameters: {values}}}"
    done = call("run", write(text), "-o", "out.h5", "--set", "parameters.h=[true]")
    assert "a rule may print" in done.stderr and not done.stdout
    rest = "('b', 1), ('c', 3.0), ('e', '7'), ('f', 'tanh'), ('g', 1000.0), ('h', True), "
    assert sorted(Path("calls").read_text().splitlines()) == [
        f"[('a', {a}), {rest}('on', False)]" for a in ("1", "2.0")
    ]
    table = kuramem.load("out.h5").filter(like="parameters.")
    assert [one.kind for one in table.dtypes] == list("fifOOfbb")
    with kuramem.Results("out.h5") as results:
        assert results.settings["parameters.on"].tolist() == [False, False]
    assert export("out.h5")[1]["parameters.a"] == "2"


def test_a_name_is_relative_to_the_study_and_may_be_a_module_s(monkeypatch):
    Path("lab/rules").mkdir(parents=True)
    Path("own.py").rename("lab/rules/basic.py")
    Path("lab/mine.py").write_text("from rules.basic import power\n")
    Path("numpy.py").write_text("raise SystemExit('the current folder hides no library')")
    monkeypatch.delenv("KURAMEM_PYTHON")
    names = ["mine.py:power", "rules.basic:power", "rules/basic.py:power"]
    call("run", write(SMALL | {"rule": names}, "lab/study.yaml"), "-o", "out.h5")
    assert [task["rule"] for task in read("out.h5")] == names
    assert len({task["R"] for task in read("out.h5")}) == 1
    assert not list(Path().rglob("__pycache__"))
    with Path("lab/rules/basic.py").open("a") as module:
        module.write("UNUSED = 1\n")
    assert "mine.py:power has changed" in call("run", "lab/study.yaml", *RUN[2:], expect=2).stderr


def test_pictures_keep_their_shape():
    study = SMALL | {"patterns": {"source": "own.py:pictures"}, "save": ["patterns"]}
    for changed in ({}, {"patterns": {"source": "own.py:cousins", "size": "4x10"}}):
        run(study | changed)
        with kuramem.Results("out.h5") as results:
            assert results.picture_shape(0) == (4, 10)
    write(study | {"patterns": {"source": "own.py:pictures", "size": "5x8"}})
    assert "4x10, where 5x8" in call(*RUN, "--overwrite", expect=1).stderr


def test_a_team_s_first_rank_keeps_one_python_that_is_no_part_of_the_job():
    run(SMALL | TEAM | {"rule": "own.py:surroundings", "seed": [1, 2, 3]}, 2)
    calls = Path("calls").read_text().splitlines()
    threads = min(2, len(os.sched_getaffinity(0)))
    assert len(calls) == 3 and len(set(calls)) == 1
    assert calls[0].split()[1:] == [str(threads), "None", "None"]
    assert not is_alive(calls[0].split()[0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rule": "onw.py:power"}, ["no file", "Did you mean 'own.py'"]),
        ({"rule": "own.py:powr"}, ["no function 'powr'", "'power'"]),
        ({"rule": "own.py"}, ["Name the function too"]),
        ({"rule": "no.such.module:f"}, ["no.such.module"]),
        ({"rule": "broken.py:f"}, ["broken.py", "line 2", "No module named 'absent'"]),
        ({"rule": "own.py:shaped"}, ["own.py:shaped needs parameters.form"]),
        ({"parameters": {"gama": 1}}, ["parameters.gama", "Did you mean gamma?"]),
        ({"parameters": {"gamma": 1}, "rule": "hebbian"}, ["no function takes parameters.gamma"]),
        ({"parameters": {"gamma": float("inf")}}, ["parameters.gamma", "finite"]),
        ({"parameters": {"rng": 1}}, ["parameters.rng"]),
        ({"parameters": [1]}, ["parameters: expected a mapping"]),
        ({"learning": {"order": 2}}, ["learning.order", "own.py:power"]),
        ({"patterns": {"source": "surrogate"}}, ["surrogate", "own.py:power"]),
        ({"patterns": {"source": "own.py:cousins", "levels": 2}}, ["patterns.levels"]),
        ({"patterns": {"source": "own.py:cousins", "size": "3x3"}}, ["N is 40", "9 pixels"]),
    ],
    ids=str,
)
def test_a_mistake_is_refused_before_anything_is_written_and_by_plan(change, words):
    Path("broken.py").write_text("\nimport absent\n")
    refusal(POWER | change)
    said = call("plan", "study.yaml", expect=2).stderr
    assert all(word in said for word in words), said


def test_only_a_study_with_a_function_needs_python(monkeypatch):
    monkeypatch.setenv("KURAMEM_PYTHON", "/no/python")
    assert run(SMALL)[0]["done"]
    assert "/no/python" in refusal(POWER, ranks=2)


def test_plan_loads_a_function_but_does_not_call_it():
    done = call("plan", write(SMALL | {"rule": "own.py:recorded", "seed": [1, 2]}), "--json")
    assert json.loads(done.stdout)["networks"] == 2 and "not timed" in done.stderr
    assert not Path("calls").exists()


FAULTS = {
    "raises": ["KeyError: 'my mistake'", 'own.py", line', "in faulty"],
    "shape": ["returned the shape (3, 3)", "(40, 40)"],
    "pair": ["a pair of the shapes (40, 2) and (40, 2)"],
    "nan": ["J[0, 0] = nan"],
    "nothing": ["returned None"],
    "exits": ["exited with status 7"],
    "crashes": ["signal 11"],
}


def faulty(fault):
    Path("armed").touch()
    return SMALL | {"rule": "own.py:faulty", "parameters": {"fault": fault}}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_call_gives_one_message_with_its_task(fault):
    ranks, team = [(1, {}), (3, {}), (3, TEAM)][list(FAULTS).index(fault) % 3]
    write(faulty(fault) | team | {"P": [5, 4]})
    said = call(*RUN, ranks=ranks, expect=1).stderr
    assert (
        said.count("kuramem: error") == 1 and "kuramem_host" not in said and "<kuramem>" not in said
    )
    for word in ("own.py:faulty, N = 40, P = 5, seed 1", f"fault = {fault}", *FAULTS[fault]):
        assert word in said


def test_a_failing_source_ends_a_team():
    write(SMALL | TEAM | {"patterns": {"source": "own.py:faulty_patterns"}})
    assert "returned the shape (40, 4)" in call(*RUN, ranks=2, expect=1).stderr


def test_a_failure_loses_nothing_finished():
    study = faulty("exits") | {"P": [6, 5]}
    call("run", write(study), "-o", "out.h5", expect=1)
    assert [task["done"] for task in read("out.h5")] == [1, 0]
    Path("armed").unlink()
    assert "holds 18 of the trials" in call(*RUN).stderr
    assert_identical(read("out.h5"), run(study, out="fresh.h5"))


@pytest.mark.parametrize(
    ("ranks", "team", "number"),
    [(1, {}, signal.SIGTERM), (2, TEAM, signal.SIGUSR1), (1, {}, signal.SIGKILL)],
)
def test_a_signal_ends_the_run_and_its_python_while_a_function_runs(ranks, team, number):
    write(faulty("waits") | team | {"P": 5})
    with started(*RUN, ranks=ranks) as job:
        wait_until(Path("waiting").exists)
        job.send_signal(number)
        assert job.wait() == (-number if number == signal.SIGKILL else 75)
        wait_until(lambda: not is_alive(Path("waiting").read_text()))
    assert "abandoning" not in Path("job.log").read_text()


def test_a_rule_s_workers_end_with_a_rank_that_is_killed():
    write(faulty("delegates") | {"P": 5})
    with started(*RUN) as job:
        wait_until(Path("waiting").exists)
        job.kill()
        wait_until(lambda: not is_alive(Path("waiting").read_text()))


@pytest.mark.parametrize("command", ["run", "progress"])
@pytest.mark.parametrize("name", ["TERM", "INT", "USR1"])
@pytest.mark.parametrize("launch", ["exec", ""])
def test_a_signal_to_a_python_that_is_starting_is_a_stop(command, name, launch):
    write(f"import os, signal\nos.kill(os.getpid(), signal.SIG{name})", "sitecustomize.py")
    python = script(Path("python"), f'PYTHONPATH=. {launch} {sys.executable} "$@"; exit $?')
    env = {"KURAMEM_PYTHON": str(python.absolute())}
    assert "stopped" in call(command, write(POWER), env=env, expect=75).stderr


@pytest.mark.parametrize(("layout", "trials"), [("auto", 1), ("split", 1), ("split", 80)])
def test_a_sparse_result_is_never_made_dense_for_a_split(layout, trials):
    study = {"rule": "own.py:neighbours", "N": 200_000 // trials, "P": 4, "sigma": 0.5}
    study |= {"trials": trials, "dynamics": {"cycles": 0.2}}
    (shared,) = run(study | {"compute": {"layout": layout}}, 2)
    assert shared["team_ranks"] == 2 and export("out.h5")[0]["layout"] == "copied"
    np.testing.assert_allclose(shared.rho, run(study)[0].rho, atol=1e-5)


def test_a_time_limit_ends_an_import_that_hangs():
    edit("def faulty(", "_wait_for_ever()\n\n\ndef faulty(")
    write(POWER)
    assert "while loading" in call(*RUN, "--max-time=1s", ranks=2, expect=75).stderr


def test_a_signal_that_reaches_python_first_is_still_a_stop():
    write(faulty("waits") | {"P": 5})
    with started(*RUN) as job:
        wait_until(Path("waiting").exists)
        for process in (int(Path("waiting").read_text()), job.pid):
            os.kill(process, signal.SIGTERM)
        assert job.wait() == 75


def test_a_study_grows_by_values_and_rules_but_keeps_its_finished_values():
    run(POWER | {"parameters": {"gamma": 1}})
    grown = POWER | {"rule": ["hebbian", "own.py:power"], "parameters": {"gamma": [0.5, 1.0]}}
    assert "holds 12 of the trials" in call("run", write(grown), "-o", "out.h5").stderr
    assert_identical(read("out.h5"), run(grown, out="fresh.h5"))
    write(grown | {"parameters": {"gamma": [0.5, 2]}})
    assert "its parameters.gamma is 1" in call(*RUN, expect=2).stderr


def test_changed_code_is_refused_unless_it_is_vouched_for_and_that_is_recorded():
    first = Path("own.py").read_text()
    run(POWER)
    edit("    kept = values > 1e-9\n", "\n    # A remark.\n    kept = values > 1e-9  # Another.\n")
    assert call("progress", *RUN[1:]).stdout.startswith("finished")
    edit("1e-9", "1e-10")
    assert call("progress", *RUN[1:]).stdout.startswith("unfinished")
    write(POWER | {"sigma": [0.8, 1]})
    before = Path("out.h5").read_bytes()
    assert "the code of own.py:power has changed" in call(*RUN, expect=2).stderr
    assert Path("out.h5").read_bytes() == before
    assert "holds 12 of the trials" in call(*RUN, "--accept-changed-code").stderr
    call(*RUN, "--set", "seed=[1, 2]")
    with h5py.File("out.h5") as file:
        (replaced,) = file["provenance/replaced_code"].values()
        assert replaced.attrs["source"] == first
        assert replaced.attrs["replaced"] == file["provenance/runs"][1]["started"].decode()
        assert file["code/0"].attrs["source"] == Path("own.py").read_text()


def test_code_that_has_finished_nothing_may_be_mended():
    write(faulty("raises") | {"P": 5})
    call(*RUN, expect=1)
    edit("count != 5", "count != 6")
    call(*RUN)
    assert status("out.h5")["tasks_done"] == 1


def test_shards_merge_only_with_one_code_and_no_reader_runs_it():
    study = POWER | {"parameters": {"gamma": [1, 0.9]}, "seed": [1, 2], "save": ARRAYS}
    whole = run(study)
    shards = [["run", "study.yaml", f"--shard={k}/2", "-o", f"{k}.h5"] for k in range(2)]
    call(*shards[0])
    edit("import time\n", "import time\n\nopen('ran', 'w').close()\n")
    call(*shards[1])
    merge = ["merge", "-o", "merged.h5", "0.h5", "1.h5"]
    assert "different code for own.py:power" in call(*merge, expect=2).stderr
    call(*shards[0], "--accept-changed-code")
    Path("ran").unlink()
    call(*merge)
    assert_identical(read("merged.h5"), whole)
    assert status("merged.h5")["tasks_done"] == len(export("merged.h5")) == 4
    with kuramem.Results("merged.h5") as results:
        assert "open('ran'" in results.code["own.py:power"]["source"]
    assert not Path("ran").exists()
