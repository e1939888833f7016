"""The paper's statements, as far as they reproduce."""

import re

import model
import numpy as np
import pytest
from harness import ARRAYS, call, pick, read, refusal, run, write

WEAK = ["hebbian", "storkey", "diederich-opper-1"]
STRONG = ["diederich-opper-2", "pseudoinverse"]


def alphabet(size, **patterns):
    return {"patterns": {"source": "alphabet", "size": size, **patterns}, "trials": 6}


@pytest.mark.parametrize(("size", "best"), [("7x6", 0.74), ("10x10", 0.98), ("22x22", 0.994)])
def test_only_rule_2_and_the_pseudoinverse_retrieve_binary_letters(size, best):
    tasks = run(alphabet(size, levels=2) | {"rule": WEAK + STRONG, "sigma": [0.5, 1]}, 2)
    R = {rule: np.array([t["R"] for t in tasks if t["rule"] == rule]) for rule in WEAK + STRONG}
    assert np.ptp(R["hebbian"]) < 0.01
    assert R["storkey"] == pytest.approx(0.2, abs=0.1)
    assert max(R[rule].max() for rule in WEAK) < 0.6
    assert R["diederich-opper-2"] == pytest.approx(R["pseudoinverse"], abs=0.04)
    assert R["pseudoinverse"][1] == pytest.approx(best, abs=0.03)
    assert pick(tasks, rule="pseudoinverse", sigma=1)["rank"] == 26


@pytest.mark.parametrize(("size", "holds", "falls"), [("16x16", 1, 1.5), ("42x42", 1.75, 2.25)])
def test_larger_grey_letters_stand_more_noise(size, holds, falls):
    study = {"rule": STRONG, "sigma": [holds, falls], "learning": {"lambda": 1e-6}}
    for task in run(alphabet(size, blur=1) | study, 2):
        assert task["R"] > 0.99 if task["sigma"] == holds else task["R"] < 0.95


def test_capacity_curves_spread_below_half_load_and_crowd_above():
    loads = {"from": 0.125, "to": 1, "step": 0.125}
    tasks = run({"N": 484, "C": loads, "sigma": 1.25, "targets": 32, "trials": 2}, 2)
    R = [task["R"] for task in tasks]
    assert R[0] - R[3] > 0.45 and np.ptp(R[3:]) < 0.06


def test_rule_2_with_its_diagonal_is_the_pseudoinverse():
    study = {"rule": STRONG, "sigma": 1, "trials": 1, "learning": {"diagonal": "keep"}}
    iterated, direct = run(alphabet("12x12", blur=0.7) | study | {"save": ARRAYS})
    assert iterated["converged"] and iterated["sweeps"] > 10
    np.testing.assert_allclose(iterated.J, direct.J, rtol=0, atol=1e-6)
    np.testing.assert_allclose(direct.J, direct.J.conj().T, rtol=0, atol=1e-14)


def test_hebbian_overlaps_are_those_of_mean_field_theory():
    study = {"rule": "hebbian", "N": 2000, "C": [0.01, 0.02, 0.03, 0.07], "sigma": 0.1}
    patterns = {"levels": "continuous", "mapping": "full-circle"}
    tasks = run(study | {"patterns": patterns, "targets": 20, "trials": 1}, 2)
    assert [task["R"] for task in tasks[:3]] == pytest.approx([0.989, 0.976, 0.956], abs=0.007)
    assert tasks[3]["R"] < 0.4


def test_stiff_alphabets_are_integrated_accurately_in_few_evaluations():
    study = {"rule": "hebbian", "sigma": 1, "trials": 1, "save": ARRAYS, "dynamics": {"cycles": 1}}
    (task,) = run(alphabet("22x22", levels=2) | study)
    assert np.linalg.norm(task.J, 2) > 90 and task["evaluations"] < 300
    exact = model.integrate(model.by_product(task.J), task.initial[:6], 1, 600)
    model.assert_within_promise(task.rho[:6], model.overlap(exact, task.alpha[:6]))


def test_an_unstable_fixed_step_is_warned_of_with_one_that_works():
    study = alphabet("22x22", levels=2) | {"rule": "hebbian", "sigma": 1, "trials": 1}
    (adaptive,) = run(study | {"dynamics": {"cycles": 1}})

    def euler(steps):
        dynamics = {"cycles": 1, "integrator": "euler", "steps_per_cycle": steps}
        done = call("run", write(study | {"dynamics": dynamics}), "-o", f"{steps}.h5")
        return done.stderr, abs(read(f"{steps}.h5")[0]["R"] - adaptive["R"])

    warning, error = euler(100)
    assert "unstable" in warning and error > 0.01
    warning, error = euler(int(re.search(r"steps_per_cycle: (\d+)", warning)[1]))
    assert "unstable" not in warning and error < 1e-3


@pytest.mark.parametrize("method", ["iterate", "limit"])
def test_rule_2_at_full_load_ends_at_once_with_a_warning(method):
    study = {"rule": STRONG[0], "N": 60, "C": 1, "sigma": 1, "learning": {"method": method}}
    assert "cannot converge" in call("run", write(study), "-o", "out.h5", "--quiet").stderr
    (task,) = read("out.h5")
    assert not task["converged"] and task["sweeps"] <= 1
    assert task["R"] == pytest.approx(np.exp(-0.5), abs=0.02)


def test_other_letters_and_fonts_can_be_asked_for():
    study = {"sigma": 1, "save": ["patterns"]}
    (bold,) = run(alphabet("20x20", letters="αΩЖ7") | study)
    (plain,) = run(alphabet("20x20", letters="αΩЖ7", font="DejaVu Sans") | study)
    assert bold["P"] == 4 and (bold.alpha.sum(1) > plain.alpha.sum(1)).all()
    assert "U+6F22" in refusal(alphabet("8x8", letters="A漢") | study, ranks=2)
    assert "'No Such Face' is not installed" in refusal(
        alphabet("8x8", font="No Such Face") | study
    )
