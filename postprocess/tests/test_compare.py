"""Differences between the values of a key: their table, their limits and their figures."""

import shutil
import warnings
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from kuramem import compare, extrapolate, load, pairing
from kuramem import plot as figures

FORMAT_1 = Path(__file__).resolve().parents[2] / "tests/e2e/fixtures/format-1.h5"
TWO = ["pseudoinverse", "hebbian"]
SEARCH = {"sigma": 3, "search": {"key": "sigma", "steps": 5}, "threshold": 0.8}
SCALED = """
import numpy as np

def scaled(phases, gain=0.5):
    X = np.exp(1j * phases)
    return gain * np.linalg.pinv(X), X
"""
GAINS = [{"rule": "pseudoinverse"}, {"rule": "m.py:scaled", "parameters.gain": [0.1, 0.2]}]


@pytest.fixture
def study(run):
    Path("m.py").write_text(SCALED)
    return lambda **keys: run(**{"N": 24, "seed": [1, 2, 3], "dynamics.cycles": 1} | keys)


def overwrite(path, name, values):
    with h5py.File(path, "r+") as file:
        if name in file["tasks"]:
            file["tasks"][name][:] = values
        else:
            file["tasks"][name] = values


def gains(path, key, value, baseline, of="R"):
    table = load(path).pivot(index="seed", columns=key, values=of)
    return (table[value] - table[baseline]).dropna()


def test_the_difference_and_its_error_are_taken_over_shared_seeds(study, unfinish):
    path = unfinish(study(rule=TWO, seed=[1, 2, 3, 4, 5, 6, 7]), [0, 8])
    found, gain = compare(path), gains(path, "rule", "hebbian", "pseudoinverse")
    assert list(found)[:11] == ["rule", "N", "C", "P", "sigma", *pairing.OUTPUTS]
    (row,) = found.to_dict("records")
    assert row["difference"] == pytest.approx(gain.mean())
    assert row["error"] == pytest.approx(gain.sem() * 2**0.5)
    assert [row[name] for name in ("rule", "baseline", "of")] == ["hebbian", TWO[0], "R"]
    assert (row["seeds"], row["caveat"], row["patterns.levels"]) == (5, "", 8)


@pytest.mark.parametrize("seeds", [2, 3, 4, 8])
def test_two_errors_cover_the_true_difference_in_95_percent(study, seeds):
    sigma = {"from": 0.1, "to": 1, "count": 100}
    path = study(rule=TWO, N=4, P=1, sigma=sigma, seed=list(range(seeds)), trials=1)
    tasks, random, covered = load(path), np.random.default_rng(seeds), []
    for _ in range(10):
        shared = random.normal(0, 0.2, seeds)[tasks["seed"]]
        noise = random.normal(0, 0.01, len(tasks))
        overwrite(path, "R", shared + noise + 0.03 * (tasks["rule"] == "hebbian"))
        found = compare(path)
        covered += list(abs(found["difference"] - 0.03) <= 2 * found["error"])
    assert len(covered) == 1000 and 0.935 <= np.mean(covered) <= 0.98


def test_one_shared_seed_or_none_has_no_error(study, unfinish):
    path = study(rule=TWO, sigma=[0.5, 1], seed=[1, 2])
    late = load(path).query("rule == 'hebbian' and (seed == 2 or sigma == 1)")
    found = compare(unfinish(path, list(late.index)))
    assert list(found["caveat"]) == [pairing.ONE_SEED, pairing.NO_SEED]
    assert found["error"].isna().all() and list(found["difference"].isna()) == [False, True]
    assert list(compare(unfinish(path, slice(None)))["seeds"]) == [0, 0]


def test_a_sampled_study_is_paired_over_the_smaller_count(run):
    path = run(rule=TWO, sampling={"error": 0.05, "min_seeds": 3, "max_seeds": 40})
    counts = load(path).query("done").groupby("rule").size()
    assert counts.min() < counts.max() and list(compare(path)["seeds"]) == [counts.min()]


@pytest.mark.parametrize(
    ("keys", "key", "baseline", "value", "stored"),
    [
        ({"learning.weight_bits": [2, "exact"]}, "learning.weight_bits", "exact", 2, 0),
        ({"P": [3, 6]}, "C", 0.125, 0.25, 0.125),
        ({"C": [0.125, 0.25]}, "P", 3, 6, 3),
        ({"N": [24, 48], "C": 0.125}, "N", 24, 48, 24),
        ({"N": [24, 48], "P": 3}, "N", 48, 24, 48),
        ({"sigma": [0.3, 1]}, "sigma", 3 * 0.1, 1, 0.3),
        ({"cases": GAINS, "P": 3}, "parameters.gain", 0.1, 0.2, 0.1),
        (
            {
                "P": 3,
                "cases": [{"graph.kind": "complete"}, {"graph": {"kind": "random", "degree": 12}}],
            },
            "graph.kind",
            "complete",
            "random",
            "complete",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*fields differ")
def test_any_key_can_be_compared(study, keys, key, baseline, value, stored):
    path = study(**keys)
    (row,) = compare(path, key, baseline).to_dict("records")
    caveat = pairing.UNEQUAL_FIELDS if key == "parameters.gain" else ""  # The gain doubles J.
    assert (row[key], row["baseline"], row["caveat"]) == (value, stored, caveat)
    assert row["difference"] == pytest.approx(gains(path, key, value, stored).mean())
    assert "minus that of the baseline" in figures.caption(figures.comparison(path, key, baseline))


def test_each_variant_of_either_side_has_a_row(study):
    path = study(P=3, cases=[*GAINS, {"rule": "m.py:scaled"}])
    forward, back = compare(path), compare(path, baseline="m.py:scaled")
    for found in (forward, back):
        assert list(found["parameters.gain"].fillna(0)) == [0.1, 0.2, 0]
    assert list(back["difference"]) == pytest.approx(list(-forward["difference"]))
    assert list(compare(path, "parameters.gain", "")["parameters.gain"]) == [0.1, 0.2]


def test_keys_that_follow_the_rule_do_not_prevent_a_match(study):
    cases = [
        {"rule": "pseudoinverse", "learning.lambda": [0, 0.1]},
        {"rule": "diederich-opper-2", "learning.method": "limit"},
        {"rule": "hebbian", "dynamics.cycles": 2},
    ]
    found = compare(study(P=3, cases=cases))
    assert list(found["rule"]) == ["diederich-opper-2", "hebbian", "hebbian"]
    assert list(found["learning.lambda"]) == [0, 0, 0.1]
    assert list(found["caveat"]) == ["", *["the two also differ in dynamics.cycles"] * 2]


@pytest.mark.parametrize("change", [{"N": 30}, {"P": 4}, {"sigma": 1}, {"threshold": 0.5}])
def test_other_networks_and_cues_are_never_paired(study, change, plot):
    path = study(P=3, cases=[{"rule": "pseudoinverse"}, {"rule": "hebbian"} | change])
    assert compare(path).empty
    with pytest.raises(ValueError, match="nothing to draw"):
        figures.comparison(path)


def test_errors_list_what_there_is(study):
    path = study(rule=TWO, learning={"weight_bits": [3, "exact"]})
    for key in ("seed", "R", "N", "rules"):
        with pytest.raises(ValueError, match=r"compared: rule, learning\.weight_bits$"):
            compare(path, key, 1)
    with pytest.raises(ValueError, match=r"values: pseudoinverse, hebbian$"):
        compare(path, baseline="storkey")
    with pytest.raises(ValueError, match=r"values: 3, exact$"):
        compare(path, "learning.weight_bits", 4)


def test_a_file_of_the_first_release_can_be_compared():
    path = shutil.copy(FORMAT_1, "old.h5")
    assert len(compare(path)) == 4 and compare(path, "sigma", 0.25)["difference"].notna().any()


@pytest.mark.filterwarnings("ignore:.*fields differ")
def test_searches_are_paired_across_brackets_and_name_censored_trials(study):
    def searched(top, out):
        cases = [{"rule": "pseudoinverse"}, {"rule": "diederich-opper-2", "sigma": top}]
        return study(out=out, N=100, P=20, cases=cases, **SEARCH)

    path = searched(4, "wide.h5")
    (row,) = compare(path).to_dict("records")
    gain = gains(path, "rule", "diederich-opper-2", "pseudoinverse", "critical")
    assert row["difference"] == pytest.approx(gain.mean()) and "sigma" not in row
    assert (row["of"], row["search.key"]) == ("critical", "sigma")
    assert pairing.CENSORED not in row["caveat"]
    assert pairing.CENSORED in compare(searched(0.2, "narrow.h5"))["caveat"][0]


@pytest.mark.parametrize(
    ("keys", "field", "transient", "warns"),
    [
        ({}, 2, False, False),
        ({}, 2, True, True),
        ({}, 1.09, True, False),
        ({}, np.nan, True, False),
        (SEARCH, 0.85, False, True),
        ({"dynamics.temperature": 0.01}, 1.11, False, True),
        ({"dynamics.frequency_spread": 0.01}, 2, False, True),
        ({"dynamics.injection": -0.01}, 2, False, True),
        ({"dynamics.second_harmonic": 0.01}, 2, False, True),
    ],
)
def test_unequal_fields_warn_once_where_they_matter(study, keys, field, transient, warns):
    path = study(rule=TWO, P=[2, 3], **keys)
    is_baseline = load(path)["rule"] == "pseudoinverse"
    overwrite(path, "field", np.where(is_baseline, 1.0, field))
    overwrite(path, "transient", (is_baseline & transient).to_numpy(np.int8))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        found = compare(path)
    assert [one.category for one in caught] == [RuntimeWarning] * warns
    assert list(found["caveat"].str.contains("learning.field", regex=False)) == [warns] * 2
    overwrite(path, "field", load(path)["P"].to_numpy(float))
    assert not compare(path, "P", 2)["caveat"].str.contains("field").any()


def test_a_difference_has_a_limit_that_may_be_negative(study):
    path = study(rule=[*TWO, "storkey"], N=[16, 24, 32], C=0.125)
    tasks = load(path)
    gain = -0.01 + 1 / tasks["N"] + 0.001 * (tasks["seed"] - 2)
    overwrite(path, "R", 0.5 + gain * (tasks["rule"] != "pseudoinverse"))
    compare(path).to_csv("table.csv")
    for found in (compare(path), pd.read_csv("table.csv")):
        limits = extrapolate(found)
        assert list(limits["rule"]) == ["hebbian", "storkey"] and "critical" not in limits
        assert list(limits["difference"]) == pytest.approx([-0.01] * 2)
    both = extrapolate(pd.concat([compare(path), compare(path, baseline="hebbian")]))
    assert len(both) == 4
    with pytest.raises(ValueError, match="between sizes has no limit"):
        extrapolate(compare(path, "N", 16))


def test_the_figure_has_a_zero_line_and_a_curve_for_each_rule(study):
    path = study(rule=[*TWO, "storkey"], sigma=[0.5, 1, 1.5])
    (ax,) = figures.comparison(path).axes
    drawn = [y for line in ax.lines if line.get_gid() == "curve" for y in line.get_ydata()]
    assert drawn == pytest.approx(list(compare(path)["difference"]))
    assert [line.get_gid() for line in ax.lines] == ["zero", "curve", "curve"]
    one = figures.comparison(path, where={"rule": "storkey", "seed": [1, 2]})
    assert len(one.axes[0].lines) == 2 and "over the 2 seeds" in figures.caption(one)


def test_the_report_compares_rules_and_takes_them_to_infinite_n(study, plot):
    path = study(rule=["storkey", "hebbian"], N=[16, 24, 32], C=0.125, sigma=[0.5, 1])
    (report,), _ = plot(path, "--format", "png", "--max-figures", 1)
    names = {one.name for one in Path(report).parent.glob("comparison*")}
    assert names == {
        f"comparison{end}" for end in (".csv", "-limits.csv", "-vs-sigma.png", "-vs-N.png")
    }
    table = pd.read_csv(Path(report).with_name("comparison.csv"))
    assert list(table) == list(compare(path)) and set(table["baseline"]) == {"storkey"}
    limits = pd.read_csv(Path(report).with_name("comparison-limits.csv"))
    assert list(limits["difference"]) == pytest.approx(list(extrapolate(table)["difference"]))


@pytest.mark.parametrize("keys", [{"rule": TWO, "seed": 1}, {}])
def test_the_report_compares_nothing_without_two_rules_and_two_seeds(study, draw, keys):
    assert not [name for name in draw(study(**keys)) if name.startswith("comparison")]


def test_sweeps_and_searches_of_one_study_are_drawn_apart(study, draw):
    drawn = draw(study(rule=TWO, P=[2, 3], cases=[{"sigma": [0.5, 1]}, SEARCH]))
    assert "final overlap R, minus" in drawn["comparison-vs-sigma"].caption
    assert "critical σ, minus" in drawn["comparison-basin-edge-vs-C"].caption


def test_several_files_are_each_compared_within_themselves(study):
    paths = [
        study(out=f"{n}.h5", rule=TWO, sigma=[0.5, 1], learning={"mismatch": n}) for n in (0, 1)
    ]
    (ax,) = figures.comparison([study(out="lone.h5"), *paths]).axes
    drawn = [y for line in ax.lines if line.get_gid() == "curve" for y in line.get_ydata()]
    assert drawn == pytest.approx([y for path in paths for y in compare(path)["difference"]])
