"""`edges` of real runs, and `extrapolate`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from kuramem import Results, critical, edges, extrapolate, load

FORMAT_1 = Path(__file__).resolve().parents[2] / "tests/e2e/fixtures/format-1.h5"
SEARCH = {"sigma": 3, "search": {"key": "sigma"}}


def only(table):
    (row,) = table.itertuples()
    return row


def test_a_grid_and_a_search_find_the_same_edge(run):
    study = {"N": 200, "C": 0.2, "targets": 40, "trials": 3}
    grid = only(edges(run("grid.h5", **study, sigma={"from": 1, "to": 1.8, "step": 0.05})))
    search = only(edges(run(**study, **SEARCH)))
    assert grid.status == search.status == "found" and search.censored == 0
    assert abs(grid.critical - search.critical) < 2 * np.hypot(grid.error, search.error) < 0.08
    with Results("out.h5") as results:
        assert search.critical == pytest.approx(np.median(results.per_trial(0, "critical")), 0.01)


def test_grids_and_searches_of_one_study_are_kept_apart(run):
    cases = [
        {"sigma": [0.5, 3]},
        {"sigma": [0.4, 3], "search": {"key": "sigma", "steps": 6}},
        {"sigma": 0.3, "P": 16, "cue": {"occlude": 1}, "search": {"key": "cue.occlude"}},
    ]
    path = run(N=64, P=4, cases=cases)
    found = edges(path)
    assert list(found["search.top"]) == [0, 0.4, 3]
    assert list(found["status"]) == ["found", "censored at the top of the bracket", "found"]
    assert 0 < only(edges(path, "cue.occlude")).critical < 1


def test_a_search_of_another_key_is_the_default(run):
    found = only(edges(run(sigma=0.3, cue={"occlude": 1}, search={"key": "cue.occlude"})))
    assert (found.key, found.sigma) == ("cue.occlude", 0.3)


def test_the_critical_load_is_found_although_the_cue_passes(run):
    patterns = {"levels": "continuous", "mapping": "full-circle"}
    study = {"rule": "hebbian", "N": 400, "sigma": 0.1, "threshold": 0.8, "patterns": patterns}
    path = run(**study, C=[0.01, 0.03, 0.05, 0.07, 0.1], seed=[1, 2, 3], targets="all", trials=1)
    by_load, by_count = only(edges(path, "C")), only(edges(path, "P"))
    assert by_load.status == "found" and 0.03 < by_load.critical < 0.07
    assert by_count.critical == pytest.approx(400 * by_load.critical)


def test_retrieval_may_rise_with_the_key(run):
    found = only(edges(run(N=[12, 200], P=10, sigma=0.8), "N"))
    assert (found.critical, found.P) == (106, 10)


def test_exact_weights_are_not_zero_bits(run):
    path = run(N=100, P=10, learning={"weight_bits": ["exact", 2, 8]}, threshold=0.999)
    assert only(edges(path, "learning.weight_bits")).critical == 5


@pytest.mark.parametrize("cue", [{"sigma": [0.05, 0.1, 0.15, 0.2]}, {"sigma": [0, 1]}, SEARCH])
def test_there_is_no_edge_where_the_cue_passes_almost_unaided(run, cue):
    found = edges(run(N=200, C=[0.95, 1, 1.5], targets=8, **cue))
    assert set(found["status"]) == {critical.UNAIDED} and found["critical"].isna().all()


def test_nor_is_there_a_critical_load(run):
    path = run(N=200, C=[0.8, 0.85, 0.99], sigma=0.155, targets=20)
    assert only(edges(path, "C")).status == critical.UNAIDED


def test_unfinished_seeds_are_left_out(run, unfinish):
    alone = only(edges(run("alone.h5", **SEARCH)))
    found = edges(unfinish(run(**SEARCH, P=[3, 4], seed=[1, 2]), [1, 2, 3]))
    assert list(found["seeds"]) == [1, 0] and list(found["status"]) == ["found", "unfinished"]
    assert (found.at[0, "critical"], found.at[0, "error"]) == (alone.critical, alone.error)


def test_a_released_file_has_edges():
    assert set(edges(FORMAT_1)["patterns.source"]) and len(edges(FORMAT_1)) < len(load(FORMAT_1))


@pytest.mark.parametrize("key", ["sigma", "rule", "seed", "R", "sgima"])
def test_a_key_without_an_edge_is_refused(run, key):
    with pytest.raises(ValueError, match=f"'{key}'. The keys that it does: C, P"):
        edges(run(P=[2, 3], rule=["hebbian", "storkey"], seed=[1, 2]), key)


def test_a_geometric_range_of_one_value_is_a_setting(run):
    path = run(dynamics={"cycles": {"from": 2, "to": 3, "factor": 2}})
    with Results(path) as results:
        assert results.setting(0, "dynamics.cycles") == 2


def table(values, errors=0.01, sizes=(100, 200, 400, 800), **keys):
    sizes = np.array(sizes)
    columns = {"N": sizes, "C": 0.25, "P": sizes // 4, "key": "sigma", "status": "found"}
    return pd.DataFrame(columns | keys | {"critical": values(sizes), "error": errors})


@pytest.mark.parametrize("exponent", [0.5, 1])
def test_the_fit_recovers_and_states_its_form(exponent):
    limit = only(extrapolate(table(lambda n: 1.2 + 3 * n ** -float(exponent)), exponent))
    assert (limit.critical, limit.slope) == pytest.approx((1.2, 3))
    assert (limit.N, limit.C, limit.sizes) == (np.inf, 0.25, 4) and f"N^-{exponent}" in limit.form


def test_the_limit_s_error_is_its_scatter():
    random, errors = np.random.default_rng(1), np.array([0.04, 0.02, 0.01, 0.005])
    fits = [table(lambda n: random.normal(1 + 3 / n, errors), errors, run=i) for i in range(200)]
    limits = extrapolate(pd.concat(fits))
    assert limits["error"].min() == pytest.approx(limits["critical"].std(), rel=0.15)
    assert (abs(limits["critical"] - 1) < 2 * limits["error"]).mean() > 0.92
    widened = limits["error"].min() * np.sqrt(limits["chi2"].clip(lower=1))
    np.testing.assert_allclose(limits["error"], widened)


def test_a_limit_needs_three_sizes_and_a_positive_value():
    found = table(lambda n: 1 + 0 * n, [0.01, np.nan, 0.01, 0.01], status=["none", *["found"] * 3])
    limit = only(extrapolate(pd.concat([found, found])))
    assert limit.status.startswith("fewer than 3") and limit.sizes == 2 and np.isnan(limit.critical)
    assert only(extrapolate(table(lambda n: 100 / n - 0.1))).status == "the fit falls below 0"


def test_the_surrogate_and_exact_networks_never_share_a_fit(run):
    study = {"N": [64, 96, 128], "C": 0.2, "trials": 4, **SEARCH}
    exact = edges(run("exact.h5", **study))
    surrogate = edges(run(**study, patterns={"source": "surrogate"}, targets=1))
    limits = extrapolate(pd.concat([exact, surrogate]))
    assert list(limits["patterns.source"]) == ["random", "surrogate"]
    assert limits.at[0, "critical"] == only(extrapolate(exact)).critical


def test_what_has_no_limit_is_refused(run):
    path = run(P=[2, 3])
    for found, exponent, words in (
        (load(path), 1, "table of edges"),
        (edges(path, "P"), 1, "no limit in N"),
        (edges(path, "C"), 0, "positive"),
    ):
        with pytest.raises(ValueError, match=words):
            extrapolate(found, exponent)
