"""`edges` of real runs, and `extrapolate`."""

import io
import re
import warnings
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml
from kuramem import Results, critical, crossing, edges, experiment, extrapolate, load, results

FORMAT_1 = Path(__file__).resolve().parents[2] / "tests/e2e/fixtures/format-1.h5"
SEARCH = {"sigma": 3, "search": {"key": "sigma"}}
SIZES = {"N": [32, 48, 64], "C": 0.125, "seed": [1, 2], "sigma": [0.2, 1, 1.5, 3]}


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


def through_csv(found):
    return pd.read_csv(io.StringIO(found.to_csv()))


def test_files_that_differ_in_any_setting_never_share_a_fit(run):
    changes = [
        {},
        {"patterns": {"levels": 2}},
        {"patterns": {"levels": "continuous"}},
        {"patterns": {"mapping": "full-circle"}},
        {"learning": {"lambda": 0.001}},
        {"cue": {"flip": 0.05}},
        {"dynamics": {"temperature": 0.001}},
        {"dynamics": {"precision": "double"}},
    ]
    tables = [edges(run(f"{i}.h5", **SIZES, **one)) for i, one in enumerate(changes)]
    alone = [only(extrapolate(one)).critical for one in tables]
    for joined in (
        pd.concat(tables),
        pd.concat(map(through_csv, tables)),
        through_csv(pd.concat(tables)),
    ):
        assert list(extrapolate(joined)["critical"]) == pytest.approx(alone)
    released = "rule N C P patterns.source threshold dynamics.cycles key critical error status"
    assert " ".join(tables[0]).startswith(f"{released} seeds transient censored ")
    released = "rule C patterns.source threshold dynamics.cycles key N critical error status"
    assert " ".join(extrapolate(tables[0])).startswith(f"{released} sizes transient slope ")


def test_one_experiment_in_several_files_has_one_fit(run, plot):
    whole = only(extrapolate(edges(run(**SIZES))))
    small = edges(run("a.h5", **SIZES | {"N": 32}, name="a", learning={"margin": 2}))
    swept = edges(run("b.h5", **SIZES | {"N": 48}, patterns={"levels": [8, "continuous"]}))
    plot(run("c.h5", **SIZES | {"N": 64}), "-o", "c", "--format", "svg")
    limits = extrapolate(pd.concat([small, through_csv(swept), pd.read_csv("c/basin-edge.csv")]))
    assert list(limits["sizes"]) == [3, 1]
    assert limits.at[0, "critical"] == pytest.approx(whole.critical)


def test_a_file_from_before_a_key_existed_has_that_key_s_default(run):
    with Results(FORMAT_1) as old:
        again = edges(run(**yaml.safe_load(old.study)))
    keys = sorted(set(again) - set(critical.OUTPUTS))
    assert edges(FORMAT_1).reindex(columns=keys).equals(again[keys]), "add it to UNSTATED"


def test_the_keys_that_act_only_with_others_are_the_program_s():
    page = (FORMAT_1.parents[3] / "docs/keys.md").read_text(encoding="utf-8")
    for key, (owner, values) in experiment.ONLY_FOR.items():
        # The program refuses a key beside a user's model, and warns of a decay without harmonics.
        if owner not in ("dynamics.model", "learning.harmonics"):
            assert re.search(rf"`{key}` .* For {owner} {' or '.join(values)}[.,]", page), key


def test_other_pictures_under_the_same_path_are_another_experiment(run):
    patterns = {"source": "file", "path": "x.npy", "size": ["6x6", "7x7", "8x8"]}
    tables = []
    for seed in (1, 2):
        np.save("x.npy", np.random.default_rng(seed).random((12, 8, 8)))
        tables.append(edges(run(f"{seed}.h5", patterns=patterns, sigma=[0.3, 1, 3])))
    assert only(extrapolate(pd.concat([tables[0], through_csv(tables[0])]))).sizes == 3
    assert set(extrapolate(pd.concat(tables))["sizes"]) == {1}


def test_a_fixed_load_and_a_fixed_count_may_be_joined():
    by_load = table(lambda n: 1 + 1 / n, rule="a", sizes=(24, 48, 96))
    by_count = table(lambda n: 2 + 1 / n, rule="b", sizes=(30, 70, 110))
    by_count = by_count.assign(P=3, C=3 / by_count["N"])
    limits = extrapolate(through_csv(pd.concat([by_load, by_count])))
    assert list(limits["critical"]) == pytest.approx([1, 2])


@pytest.mark.parametrize("key", ["learning.weights", "patterns.path", "patterns.size"])
def test_a_file_or_a_shape_follows_n_only_if_each_n_has_one(key):
    first, second = (table(lambda n: 1 + 1 / n, **{key: list(one)}) for one in ("abcd", "efgh"))
    assert only(extrapolate(first)).sizes == 4
    assert set(extrapolate(pd.concat([first, second]))["sizes"]) == {1}


@pytest.mark.parametrize(
    ("study", "key", "step"),
    [
        ({"cue": {"flip": 0.5}, "search": {"key": "cue.flip"}}, "cue.flip", 1 / 32),
        ({"cue": {"occlude": 1}, "search": {"key": "cue.occlude"}}, "cue.occlude", 1 / 32),
        ({"cue": {"flip": {"from": 0, "to": 0.5, "step": 0.02}}}, "cue.flip", 1 / 32),
        ({"sigma": 3, "search": {"key": "sigma", "steps": 4}}, "sigma", 3 / 16),
        ({"P": list(range(4, 22)), "sigma": 0.8}, "P", 1),
        ({"P": list(range(4, 22)), "sigma": 0.8}, "C", 1 / 32),
    ],
)
def test_an_error_is_no_less_than_the_step_of_its_key(run, study, key, step):
    path = run(**{"N": 32, "P": 4, "sigma": 0.1, "seed": list(range(40))} | study)
    assert only(edges(path, key)).error == step


def test_one_seed_is_named_in_the_table_and_in_a_warning(run, unfinish):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert set(edges(run(**SIZES))["caveat"]) == {""}
    for path in (
        run("search.h5", **SIZES | SEARCH | {"seed": 1}),
        unfinish("out.h5", list(load("out.h5").query("seed == 2 and sigma > 0.5").index)),
    ):
        with pytest.warns(RuntimeWarning, match="3 of 3 .* scatter between networks"):
            found = edges(path)
        assert {*found["caveat"], only(extrapolate(found)).caveat} == {critical.ONE_SEED}


def test_transient_is_unknown_in_a_search_and_where_it_was_not_recorded(run):
    found = edges(run(**SIZES | SEARCH))
    assert found["transient"].isna().all() and found[found["transient"]].empty
    assert all(pd.isna(only(extrapolate(one)).transient) for one in (found, through_csv(found)))
    assert edges(run("grid.h5", **SIZES))["transient"].dtype == bool
    with h5py.File("grid.h5", "r+") as file:
        del file["tasks/R_half"], file["tasks/transient"]
    assert edges("grid.h5")["transient"].isna().all()


@pytest.mark.parametrize("block", [5, 2**18])
def test_blocks_hold_each_task_s_trials(run, monkeypatch, block):
    monkeypatch.setattr(results, "_BLOCK", block)
    with Results(run(P=[2, 3], targets="all", sigma=[1, 2], seed=[1, 2, 3])) as file:
        for rows in (range(12), [11, 3, 4, 0, 0], []):
            read = [
                pair
                for one in file.per_trial_blocks(rows, "rho")
                for pair in zip(*one, strict=True)
            ]
            assert [place for place, _ in read] == list(range(len(rows)))
            assert all(np.array_equal(rho, file.rho(rows[place])) for place, rho in read)
        assert len(list(file.per_trial_blocks(range(6), "rho"))) == (1 if block > 5 else 5)


def test_a_report_bootstraps_each_edge_once(run, draw, monkeypatch):
    calls, on_grid = [], crossing.on_grid
    monkeypatch.setattr(crossing, "on_grid", lambda *a, **k: calls.append(1) or on_grid(*a, **k))
    drawn = dict(draw(run(**SIZES | {"C": [0.125, 0.25]})))
    assert {"R-map", "basin-edge", "basin-edge-vs-N"} <= set(drawn) and len(calls) == 6
