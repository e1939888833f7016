"""Which images a seed stores, where a hole falls, and the way from a file to pixels and back."""

from pathlib import Path

import kuramem
import numpy as np
import pytest
from harness import assert_identical, call, pick, refusal, run, write

IMAGES = np.random.default_rng(3).random((40, 6, 8))
FILE = {"source": "file", "path": "set.npy"}
STILL = {"sigma": 0, "trials": 1, "dynamics": {"cycles": 0}, "save": ["patterns", "states"]}


@pytest.fixture(autouse=True)
def images(in_an_empty_folder):
    np.save("set.npy", IMAGES)


def chosen(task, images=IMAGES):
    gaps = abs(task.alpha[:, None] / np.pi - images.reshape(len(images), -1)).max(-1)
    assert gaps.min(1).max() < 1e-12
    return gaps.argmin(1).tolist()


def test_each_seed_draws_an_order_that_a_higher_load_extends():
    study = STILL | {"patterns": FILE | {"choose": "random"}, "P": [3, 40], "targets": 1}
    tasks = run(study | {"seed": {"from": 1, "to": 200}})
    orders = np.array([chosen(task) for task in tasks if task["P"] == 40])
    assert (np.sort(orders) == np.arange(40)).all()
    assert [chosen(task) for task in tasks if task["P"] == 3] == orders[:, :3].tolist()
    # Each image's mean place has a deviation of 0.82.
    assert abs(np.argsort(orders).mean(0) - 19.5).max() < 3.3
    assert_identical(run(study | {"seed": 2}, 2), [task for task in tasks if task["seed"] == 2])


def test_letters_are_chosen_too_and_random_patterns_cannot_be():
    letters = {"source": "alphabet", "size": "8x8", "choose": ["first", "random"]}
    first, drawn = run(STILL | {"patterns": letters})
    order = chosen(drawn, first.alpha / np.pi)
    assert sorted(order) == list(range(26)) != order
    assert "patterns.choose" in refusal(STILL | {"N": 9, "P": 2, "patterns.choose": "random"})


@pytest.mark.parametrize("hole", ["bottom", "scattered", "block"])
def test_a_hole_has_its_size_and_shape_and_a_larger_one_extends_it(hole):
    cue = {"occlude": [0.2, 0.5], "hole": hole}
    tasks = run(STILL | {"patterns": FILE, "P": 1, "trials": 300, "cue": cue})
    small, large = (
        abs(pick(tasks, cue__occlude=f).initial - tasks[0].alpha) > 1e-6 for f in cue["occlude"]
    )
    assert set(small.sum(1)) == {10} and set(large.sum(1)) == {24} and (large >= small).all()
    if hole == "bottom":
        assert small[:, -10:].all()
        return
    assert len(np.unique(large, axis=0)) > 200 and small.mean(0).min() > 0.02
    rows, columns = np.divmod(np.arange(48), 8)
    distances = np.maximum(abs(rows - rows[:, None]), abs(columns - columns[:, None]))
    is_block = [any(d[one].max() <= d[~one].min() for d in distances) for one in small]
    assert np.mean(is_block) == (hole == "block")


def test_read_patterns_gives_what_a_study_stores():
    settings = {"size": "3x4", "levels": 4, "choose": "random"}
    (task,) = run(STILL | {"patterns": FILE | settings, "P": 5, "seed": 7})
    phases = kuramem.read_patterns(Path("set.npy"), P=5, seed=7, **settings)
    np.testing.assert_array_equal(phases, task.alpha.reshape(5, 3, 4))
    np.testing.assert_allclose(kuramem.read_patterns("set.npy"), np.pi * IMAGES, atol=1e-14)
    for path, wrong in (("none.npy", {}), ("set.npy", {"sise": 3}), ("set.npy", {"P": [1, 2]})):
        with pytest.raises(ValueError, match=r"none\.npy|did you mean patterns\.size|one value"):
            kuramem.read_patterns(path, **wrong)


@pytest.mark.parametrize("mapping", [{}, {"mapping": "full-circle", "levels": 8}])
def test_pixels_undo_the_mapping_and_each_state_s_rotation(mapping):
    phases = kuramem.read_patterns("set.npy", quiet=True, **mapping)
    expected = np.round(IMAGES * 7) / 7 if mapping else IMAGES
    turned = phases + np.linspace(-20, 20, 40)[:, None, None]
    np.testing.assert_allclose(kuramem.pixels(turned, phases, **mapping), expected, atol=1e-12)
    flat = kuramem.pixels(turned.reshape(40, -1), phases.reshape(40, -1), **mapping)
    np.testing.assert_allclose(flat, expected.reshape(40, -1), atol=1e-12)


def test_a_hole_without_occlusion_gets_a_warning():
    study = write({"N": 9, "P": 2, "sigma": 1, "trials": 1, "cue.hole": "block"})
    assert "cue.hole has no effect" in call("run", study, "-o", "out.h5").stderr
