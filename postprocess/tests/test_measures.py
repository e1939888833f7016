import numpy as np
import pandas as pd
import pytest
from kuramem import Results, edges, load, sweep
from kuramem.plot import measures

SIZES = [
    {"patterns": {"source": "alphabet", "size": ["7x6", "8x8"]}},
    {"patterns": {"source": "alphabet", "size": "9x9"}, "dynamics": {"cycles": 5}},
]


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ({"seed": [1, 2]}, []),
        ({"N": [20, 40], "C": [0.1, 0.2], "sigma": [1, 2]}, ["N", "C", "sigma"]),
        ({"N": [20, 31], "P": [2, 5]}, ["N", "P"]),
        ({"N": [20, 40], "C": 0.1}, ["N"]),
        ({"N": 10, "C": [0.2, 0.21, 0.3]}, ["C"]),
        ({"rule": ["hebbian", "storkey"], "cases": SIZES}, ["rule", "patterns.size"]),
        ({"rule": ["hebbian", "pseudoinverse"], "learning": {"lambda": 0.1}}, ["rule"]),
        ({"P": [2, 3], "patterns": {"levels": [2, "continuous"]}}, ["C", "patterns.levels"]),
    ],
)
def test_keys_that_follow_from_others_are_no_dimensions(run, study, expected):
    tasks = load(run(**study))
    assert sweep.dimensions(tasks) == expected
    assert not tasks.duplicated([*expected, "seed"]).any()


def test_one_seed_gives_the_error_over_trials(run):
    tasks = load(run(sigma=[1.5, 2]))
    points = measures.over_seeds(tasks)
    np.testing.assert_array_equal(points[["R", "error"]], tasks[["R", "R_sem"]])


def test_several_seeds_give_the_error_over_those_that_are_finished(run, unfinish):
    tasks = load(run(sigma=[1.5, 2, 2.5, 3], seed=[1, 2, 3]))
    r = tasks["R"].to_numpy().reshape(3, 4)
    points = measures.over_seeds(load(unfinish("out.h5", [3, 6, 7, 9, 10, 11])))
    assert list(points["seeds"]) == [3, 2, 1, 0]
    np.testing.assert_allclose(points["R"], [r[:, 0].mean(), r[:2, 1].mean(), r[0, 2], np.nan])
    errors = [r[:, 0].std(ddof=1) / 3**0.5, abs(r[0, 1] - r[1, 1]) / 2, tasks.at[2, "R_sem"]]
    np.testing.assert_allclose(points["error"], [*errors, np.nan])


def test_pattern_overlaps_are_exact_across_blocks_of_oscillators(run):
    with Results(run(N=9000, P=5, dynamics={"cycles": 0}, save=["patterns"])) as results:
        x = np.exp(1j * results.patterns(0))[::2]
        overlaps = measures.pattern_overlaps(results, 0, step=2)
    np.testing.assert_allclose(overlaps, abs(x @ x.conj().T) / 9000)


def test_reading_out_undoes_a_global_rotation():
    target = np.linspace(0, np.pi, 7)
    picture, rho = measures.read_out(target + 2, target)
    np.testing.assert_allclose(picture, np.cos(target), atol=1e-12)
    assert rho == pytest.approx(1)


def test_a_script_for_the_first_release_still_finds_its_names(run):
    from kuramem.plot import sweep as released

    path = run(P=[2, 4], sigma=[0.1, 3], seed=[1, 2])
    assert released.dimensions(load(path)) == ["C", "sigma"]
    found = measures.basin_edges(load(path))
    assert " ".join(found) == "rule N C P sigma_c error seeds status"
    np.testing.assert_allclose(found["sigma_c"], edges(path)["critical"])
    falling = pd.DataFrame({"sigma": [2, 1], "retrieved": [0.25, 0.75]})
    assert measures.basin_edge(falling) == measures.Edge(1.5, "found")
