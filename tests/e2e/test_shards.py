"""A study split into shards, and merged again."""

from pathlib import Path

import pytest
from harness import assert_identical, call, read, run, write
from studies import SMALL, trials_done


def run_shards(study: dict, count: int) -> list[str]:
    for shard in range(count):
        call("run", write(study), "--shard", f"{shard}/{count}", ranks=2 if shard == 1 else 1)
    return [f"results/study.{shard}-of-{count}.h5" for shard in range(count)]


@pytest.mark.parametrize("count", [1, 3, 11], ids=["one", "three", "more than tasks"])
def test_merged_shards_equal_the_whole_study_with_all_its_arrays(count: int) -> None:
    call("merge", "-o", "merged.h5", *reversed(run_shards(SMALL, count)))
    assert_identical(read("merged.h5"), run(SMALL))


def test_shards_share_the_trials_evenly() -> None:
    study = {"N": 32, "P": 4, "sigma": [0.5, 1, 1.5], "seed": list(range(20)), "trials": 10}
    trials = [trials_done(part) for part in run_shards(study, 3)]
    assert sum(trials) == 2400 and max(trials) <= 1.2 * min(trials)


def test_merge_names_what_is_missing_doubled_or_foreign() -> None:
    parts = run_shards(SMALL, 4)
    call("run", write(SMALL | {"seed": 2}), "--shard=3/4", "-o", "foreign.h5")
    for given, words in [
        ([parts[0], parts[2]], "missing: 1, 3"),
        ([*parts, parts[1]], "shard 1/4 is given twice"),
        ([*parts[:3], "foreign.h5"], "seed differs"),
    ]:
        assert words in call("merge", "-o", "merged.h5", *given, expect=2).stderr
        assert not list(Path().glob("merged.h5*"))


def test_a_merge_of_unfinished_shards_can_be_finished_and_grown() -> None:
    call("run", write(SMALL), "--shard=0/2", "-o", "0.h5")
    call("run", "study.yaml", "--shard=1/2", "-o", "1.h5", "--max-time=0s", expect=75)
    assert "(shard 1/2) is unfinished" in call("merge", "-o", "all.h5", "0.h5", "1.h5").stderr
    grown = SMALL | {"trials": 6}
    assert "merge" in call("run", write(grown), "--shard=0/2", "-o", "0.h5", expect=2).stderr
    assert "resuming" in call("run", "study.yaml", "-o", "all.h5").stderr
    assert_identical(read("all.h5"), run(grown))
