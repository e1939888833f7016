"""A run ends with a table of its points."""

import shutil

import kuramem
from harness import PROJECT, call, printed_tables, write

STUDY = {"N": 32, "P": [2, 5], "sigma": 1, "trials": 3, "seed": [1, 2, 3]}
REST = ["retrieved", "seeds", "trials", "transient"]


def said(study, *options):
    return call("run", write(study), "-o", "out.h5", *options).stderr


def test_several_seeds_give_a_row_for_each_point_with_the_error_to_publish():
    (table,) = printed_tables(said(STUDY))
    points = kuramem.points("out.h5")
    assert list(table[0]) == ["P", "R", "error", *REST]
    assert [row["R"] for row in table] == [f"{one:.4f}" for one in points["R"]]
    assert [row["error"] for row in table] == [f"{one:.2g}" for one in points["error"]]


def test_one_seed_gives_no_error():
    text = said({"N": [32, 64], "C": 0.1, "sigma": 1, "trials": 3})
    assert list(printed_tables(text)[0][0]) == ["N", "R", *REST]
    assert "an error needs several seeds" in text


def test_a_shard_says_that_it_has_only_a_part():
    assert "this shard's tasks only" in said(STUDY, "--shard=1/2")


def test_a_long_table_is_cut_short():
    text = said(STUDY | {"sigma": {"from": 0, "to": 1, "count": 25}, "dynamics.cycles": 0})
    assert len(printed_tables(text)[0]) == 40 and "(40 of 50 points" in text


def test_a_user_s_measure_comes_last():
    shutil.copy(PROJECT / "tests/e2e/own.py", ".")
    (table,) = printed_tables(said(STUDY | {"measure": "own.py:travel"}))
    points = kuramem.points("out.h5")
    assert list(table[0])[-2:] == ["measure.travel", "measure.travel_sem"]
    assert table[1]["measure.travel"] == f"{points['measure.travel'][1]:.4g}"
