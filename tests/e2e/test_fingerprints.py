"""A function that gives another network for the same task is noticed, and nothing of it is kept."""

import sys
from pathlib import Path

import h5py
import kuramem
import numpy as np
import pytest
from harness import ARRAYS, assert_identical, call, export, read, run, started, wait_until, write
from kuramem._host import fingerprints

CODE = """
import os, time
from pathlib import Path
import numpy as np

def rule(phases):
    X = np.exp(1j * phases)
    A = X.conj().T / X.size * np.load("gains.npy")[:, None]
    form = Path("form").read_text()
    if form == "rotated":
        Q = np.linalg.qr(np.random.rand(len(X), len(X)))[0]
        return A @ Q * 1e3, Q.T @ X / 1e3
    if form == "sparse":
        from scipy import sparse
        return sparse.coo_matrix(A @ X)
    noise = 1e-4 * abs(A @ X) * np.random.rand(*(A @ X).shape)
    return {"pair": (A, X), "dense": A @ X, "single": (A @ X + noise).astype("F")}[form]

def source(N, P, rng):
    turns = int(Path("turns").exists())
    return rng.uniform(0, 6, (P, N)) * np.load("gains.npy") + 2 * np.pi * turns

def unseeded(phases):
    Path(f"called.{os.getpid()}").touch()
    while len(list(Path().glob("called.*"))) < 2:  # Both ranks are to build this network.
        time.sleep(0.01)
    gain = np.random.default_rng().uniform(1, 2)
    return gain * np.exp(-1j * phases).T @ np.exp(1j * phases) / phases.size
"""
SMALL = {"N": 40, "P": 4, "sigma": 0.8, "trials": 3, "save": ARRAYS}
RULE, SOURCE = {"rule": "mine.py:rule"}, {"patterns": {"source": "mine.py:source"}}
RUN = ["run", "study.yaml", "-o", "out.h5"]
GROW = [*RUN, "--set", "sigma=[0.8, 1]"]


def set_gain(gain):
    """Changes one oscillator's number in the data file that the functions read."""
    np.save("gains.npy", np.r_[gain, np.ones(39)])


@pytest.fixture(autouse=True)
def functions(in_an_empty_folder, monkeypatch):
    monkeypatch.setenv("KURAMEM_PYTHON", sys.executable)
    write(CODE, "mine.py")
    write("pair", "form")
    set_gain(1)


@pytest.mark.parametrize(
    ("study", "ranks", "name"),
    [
        (RULE, 1, "rule"),
        (SOURCE, 2, "source"),
        (RULE | SOURCE, 1, "source"),
        (RULE | {"graph": {"kind": "random", "degree": 20}}, 1, "rule"),
        (RULE | {"compute": {"builder": "distributed"}}, 2, "rule"),
    ],
    ids=str,
)
def test_a_changed_data_file_is_refused_and_nothing_is_lost(study, ranks, name):
    (first,) = run(SMALL | study)
    set_gain(1.01)
    said = call(*GROW, ranks=ranks, expect=1).stderr
    assert said.count("kuramem: error") == 1
    assert f"mine.py:{name} returns other values" in said and "--overwrite" in said
    kept, refused = read("out.h5")
    assert_identical([kept], [first])
    assert np.isnan(refused.rho).all() and np.isnan(refused.final).all()
    call(*GROW, expect=1)
    set_gain(1)
    call(*GROW, ranks=ranks)
    assert all(task["done"] for task in read("out.h5"))


def test_rounding_other_factors_and_whole_turns_are_the_same_network():
    run(SMALL | RULE | SOURCE)
    set_gain(1 + 1e-7)
    Path("turns").touch()
    for trials, form in enumerate(["rotated", "dense", "sparse", "single"], 4):
        write(form, "form")
        assert "warning" not in call(*RUN, "--set", f"trials={trials}").stderr


def test_a_fingerprint_follows_its_network_when_a_study_grows_around_it():
    run(SMALL | RULE | {"seed": 2})
    call("run", write(SMALL | {"rule": ["hebbian", "mine.py:rule"], "seed": [1, 2]}), *RUN[2:])
    call(*GROW)
    set_gain(2)
    assert "other values" in call(*RUN, "--set", "sigma=[0.8, 1, 2]", expect=1).stderr


def test_a_killed_run_has_the_fingerprint_of_an_unfinished_task():
    write(SMALL | RULE | {"trials": 10**6, "targets": 1, "save": []})

    def has_a_trial():
        with h5py.File("out.h5", locking=False) as file:
            return not np.isnan(file["trials/rho"][0])

    with started(*RUN) as job:
        wait_until(lambda: Path("out.h5").exists() and has_a_trial())
        job.kill()
    assert not kuramem.load("out.h5")["done"][0]
    set_gain(2)
    assert "other values" in call(*RUN, expect=1).stderr


def test_a_network_without_a_finished_trial_may_change():
    run(SMALL | RULE)
    with h5py.File("out.h5", "r+") as file:
        file["trials/rho"][:], file["tasks/done"][:] = np.nan, 0
    set_gain(2)
    call(*RUN)
    assert_identical(read("out.h5"), run(SMALL | RULE, out="fresh.h5"))


def test_two_ranks_that_build_different_networks_write_only_one():
    study = SMALL | {"rule": "mine.py:unseeded", "trials": 50_000, "save": ["weights"]}
    write(study | {"compute": {"builder": "local"}})
    said = call(*RUN, ranks=2, expect=1).stderr
    assert said.count("kuramem: error") == 1
    assert "mine.py:unseeded returned different values on two ranks" in said
    with h5py.File("out.h5") as file:
        saved, stored = file["networks/0/weights"][:], file["provenance/fingerprints"][0, 9:]
        has_trials = np.isfinite(file["trials/rho"][:]).any()
    # The other rank's refusal may stop the admitted rank before it has written anything.
    if has_trials or np.isfinite(saved).any():
        np.testing.assert_allclose(
            fingerprints.fingerprint(saved @ fingerprints._probes(40, 0), 1e-5), stored
        )


def test_an_accepted_change_is_one_warning_and_the_new_network_then_counts():
    run(SMALL | RULE | {"seed": [1, 2, 3]})
    set_gain(2)
    said = call(*GROW, "--accept-changed-code", ranks=2).stderr
    assert said.count("warning: mine.py:rule returns other values") == 1
    assert "warning" not in call(*GROW, "--set", "trials=4").stderr


def test_shards_merge_only_with_one_network_whose_fingerprint_the_result_keeps():
    write(SMALL | RULE | {"sigma": [0.5, 0.8], "trials": 200, "save": []})
    shards = [["run", "study.yaml", f"--shard={k}/2", "-o", f"{k}.h5"] for k in range(2)]
    merge = ["merge", "-o", "out.h5", "0.h5", "1.h5"]
    call(*shards[0])
    set_gain(2)
    call(*shards[1])
    said = call(*merge, expect=2).stderr
    assert "mine.py:rule returned different values" in said and "in 0.h5 and in 1.h5" in said
    assert not list(Path().glob("out.h5*"))
    assert call(*merge, "--accept-changed-code").stderr.count("warning") == 1
    call(*shards[0], "--overwrite")
    assert "warning" not in call(*merge, "--overwrite").stderr
    set_gain(1)
    assert "other values" in call(*RUN, "--set", "trials=201", expect=1).stderr


def test_the_fingerprints_of_sampled_shards_go_to_their_networks_in_the_whole():
    sampling = {"error": 1e-4, "min_seeds": 3, "max_seeds": 4}
    write(SMALL | SOURCE | {"P": [12, 16], "sigma": [1.5, 2], "sampling": sampling, "save": []})
    for k in range(2):
        call("run", "study.yaml", f"--shard={k}/2", "-o", f"{k}.h5")
    call("merge", "-o", "out.h5", "0.h5", "1.h5")
    call(*RUN, "--set", "trials=4")
    set_gain(2)
    assert "other values" in call(*RUN, "--set", "trials=5", expect=1).stderr


def test_a_file_without_fingerprints_resumes_and_then_gains_them():
    tasks = run(SMALL | RULE | {"sigma": [0.8, 1]})
    with h5py.File("out.h5", "r+") as file:
        del file["provenance/fingerprints"]
    call(*RUN)
    with h5py.File("out.h5", "r+") as file:
        file["trials/rho"][-1] = np.nan
    call(*RUN)
    assert_identical(read("out.h5"), tasks)
    set_gain(2)
    assert "other values" in call(*RUN, "--set", "trials=4", expect=1).stderr


def test_a_fingerprint_is_no_column():
    run(SMALL | RULE)
    run(SMALL, out="plain.h5")
    assert list(export("out.h5")[0]) == list(export("plain.h5")[0])


def test_the_probes_are_those_that_result_files_were_made_with():
    """These are the first outputs of SplitMix64 from the state 0, as its authors' code has them."""
    first = np.array([0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]) / 2.0**64
    found = [fingerprints._probes(1, side)[0, k] for side, k in ((0, 0), (1, 0), (0, 1))]
    np.testing.assert_allclose(found, np.exp(2j * np.pi * first), atol=1e-12)


DRAWING = """
import random
import numpy as np
GAINS = np.random.rand(40) + random.random()
WORDS = {f"word {k}" for k in range(40)}

def rule(phases):
    import later
    order = [int(word.split()[1]) for word in WORDS]
    return np.outer(GAINS[order], later.GAINS + np.random.rand(40)) / 40
"""


def test_draws_at_import_and_the_order_of_a_set_are_the_same_in_every_process(monkeypatch):
    write(DRAWING, "mine.py")
    write("import numpy as np\nGAINS = np.random.rand(40)\n", "later.py")
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    together = run(SMALL | RULE | {"seed": [1, 2]})
    monkeypatch.setenv("PYTHONHASHSEED", "random")
    for task in together:
        assert_identical([task], run(SMALL | RULE | {"seed": int(task["seed"])}))


def test_a_function_s_warning_comes_once_for_all_ranks_and_networks():
    write("def rule(phases, links): return phases.T @ phases * links", "mine.py")
    write(SMALL | RULE | {"seed": list(range(40)), "graph": {"kind": "random", "degree": 20}})
    said = call(*RUN, "--quiet", ranks=2).stderr
    assert said.count("links.multiply") == 1 and "kuramem: warning: mine.py:rule uses *" in said
