"""Refusals, mistakes, stops and changed code, for a user's model, cue source and measure."""

import os
import signal
from pathlib import Path

import kuramem
import pytest
from harness import (
    assert_identical,
    call,
    is_alive,
    read,
    refusal,
    run,
    started,
    status,
    wait_until,
    write,
)
from roles import SINE, SMALL, code

pytestmark = pytest.mark.usefixtures("own_file")


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        *(
            ({f"dynamics.{key}": 0.1}, f"dynamics.{key}")
            for key in ("temperature", "injection", "frequency_spread", "phase_lag")
        ),
        ({"measure": "ending"}, "ending"),
        ({"measure": "stability"}, "stability"),
        ({"save": "spectra"}, "spectra"),
        ({"learning.order": 2, "save": []}, "learning.order"),
        ({"patterns.source": "surrogate"}, "surrogate"),
        ({"compute.layout": "split"}, "split"),
    ],
)
def test_what_a_model_cannot_do_is_refused_by_name(keys, name):
    message = refusal(SMALL | SINE | keys)
    assert "dynamics.model own.py:sine cannot go with" in message and name in message


def test_measures_need_their_parameters_and_names_of_their_own():
    code("def travel(states, scale): return scale * states[:, 0]")
    assert "needs parameters.scale" in refusal(SMALL | {"measure": "mine.py:travel"})
    both = {"measure": ["own.py:travel", "mine.py:travel"], "parameters.scale": 1}
    assert "would share a column" in refusal(SMALL | both)


MISTAKES = {
    "dynamics.model": [
        ("{}['my mistake']", "KeyError: 'my mistake'"),
        ("cues", "returned the shape (20, 40); expected phases for each of the times"),
        ("np.exp(1j * solve(lambda t, y: 0 * y, cues))", "return -np.angle(w)"),
        ("np.nan * solve(lambda t, y: 0 * y, cues)", "phases[0, 0, 0] = nan"),
        ("solve(lambda t, y: np.log(1 - t) + 0 * y, cues)", "NaN or infinite at t"),
        ("solve(lambda t, y: 1 + y**2, cues)", "no step that is short enough"),
        ("solve(lambda t, y: y[0], cues)", "the velocity has the shape (40,)"),
        ("solve(lambda t, y: 1j * y, cues)", "the velocity is of complex128"),
        ("solve(lambda t, y: y, cues, temperature=-1)", "a temperature of 0 or more"),
        ("os._exit(7)", "exited with status 7"),
    ],
    "cue.source": [("phases", "the shape (5, 40); expected phases of the shape (20, 40)")],
    "measure": [
        ("states.mean()", "the shape (); expected 20 real numbers"),
        ("states[:, 0] * np.inf", "must be finite"),
    ],
}
WORKING = {
    "dynamics.model": ("cues, solve", "solve(lambda t, y: 0 * y, cues)"),
    "cue.source": ("phases, target", "phases[target]"),
    "measure": ("states", "states[:, 0]"),
}


@pytest.mark.parametrize(
    ("key", "mistake", "words"), [(key, *row) for key, rows in MISTAKES.items() for row in rows]
)
def test_a_mistake_gets_one_message_and_loses_nothing(key, mistake, words):
    arguments, result = WORKING[key]
    code(f"def f({arguments}, P):\n    if P == 5 and Path('armed').exists():\n"
         f"        return {mistake}\n    return {result}\n")  # fmt: skip
    study = SMALL | {key: "mine.py:f", "sigma": 1}
    (earlier,) = run(study | {"P": 4})
    Path("armed").touch()
    done = call("run", write(study | {"P": [4, 5]}), "-o", "out.h5", ranks=2, expect=1)
    assert done.stderr.count("kuramem: error") == 1 and words in done.stderr
    assert "N = 40, P = 5, seed 1, sigma = 1: mine.py:f" in done.stderr
    assert "failed:\n" not in done.stderr or 'mine.py", line 6, in f' in done.stderr
    assert "scipy" not in done.stderr
    assert_identical(read("out.h5")[:1], [earlier])
    Path("armed").unlink()
    call("run", "study.yaml", "-o", "out.h5")
    assert status("out.h5")["state"] == "finished"


def test_a_stop_signal_ends_a_model_at_once():
    code("def f(cues):\n    Path('pid.part').write_text(str(os.getpid()))\n"
         "    os.rename('pid.part', 'pid')\n    time.sleep(1000)\n")  # fmt: skip
    with started("run", write(SMALL | {"dynamics.model": "mine.py:f"}), "-o", "out.h5") as process:
        wait_until(Path("pid").exists)
        os.kill(process.pid, signal.SIGUSR1)
        assert process.wait(60) == 75
    assert not is_alive(int(Path("pid").read_text()))


@pytest.mark.parametrize("key", ["dynamics.model", "cue.source", "measure", "graph.kind"])
def test_changed_code_is_noticed_in_every_role(key):
    name = {"dynamics.model": "sine", "cue.source": "blend", "measure": "travel"}
    study = SMALL | {key: f"own.py:{name.get(key, 'small_world')}", "rule": "hebbian", "P": 2}
    study["dynamics.cycles"] = 0.1
    run(study)
    with Path("own.py").open("a") as file:
        file.write("\nCHANGED = 1\n")
    assert (
        f"the code of {study[key]} has changed"
        in call("run", write(study | {"sigma": [0.6, 1.3, 2]}), "-o", "out.h5", expect=2).stderr
    )


def test_reading_a_result_runs_no_code():
    run(SMALL | SINE | {"measure": "own.py:travel"})
    Path("own.py").write_text("open('ran', 'w')")
    assert "measure.travel_sem" in call("export", "out.h5").stdout
    assert len(kuramem.points("out.h5")) == 2 and not Path("ran").exists()


def test_a_generator_outside_the_function_gets_one_warning():
    code("mine = np.random.default_rng()\ndef f(target): return mine.random(len(target))")
    said = call(
        "run", write(SMALL | {"measure": ["mine.py:f", "own.py:travel"]}), "-o", "out.h5", ranks=2
    ).stderr
    assert said.count("draws from mine, a generator made outside it") == 1
