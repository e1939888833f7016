"""Study files as people write them, and the references that are made from the key table."""

import json
import re
from pathlib import Path

import pytest
from harness import (
    PROJECT,
    assert_identical,
    call,
    capped_refusal,
    export,
    printed_tables,
    refusal,
    run,
    write,
)

PLAIN = """\
rule: [hebbian, pseudoinverse, diederich-opper-2]
N: 20
P: 3
sigma: [0.5, 0.75, 1]
trials: 2
learning:
  lambda: 0.000001
"""
RESPELLED = """\
---
Rule: [Hebb, pinv, Diederich-Opper II]
n: 2e1
P: "3"
σ: {from: .5, to: '1.0', step: 0.25}
TRIALS: 2
cases:
  - &ridge {learning: {λ: 1e-6}}
  - {<<: *ridge}
...
"""
SMALL = "N: 20\nP: 3\nsigma: 1\n"


def test_spellings_and_encodings_change_no_bit():
    plain = run(PLAIN)
    windows = RESPELLED.replace("\n", "\r\n")
    for text in (RESPELLED, windows.encode("utf-8-sig"), windows.encode("utf-16")):
        assert_identical(run(text), plain)


def test_a_range_keeps_its_end_even_if_its_step_misses_it():
    tasks = run({"N": 20, "P": 3, "sigma": {"from": 0.1, "to": 0.8, "step": 0.3}, "trials": 1})
    assert [task["sigma"] for task in tasks] == [0.1, 0.4, 0.7, 0.8]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "line, words",
    [
        ("\tseed: 2", "tab"),
        ("threshold: 0,9", "decimal comma"),
        ("threshold: .nan", "threshold"),
        ("C: 0.1", "not both"),
        ("trails: 2", "trials"),
        ("patterns: {letters: AB}", "no effect"),
    ],
)
def test_a_mistake_is_named_once_with_its_line(line, words, ranks):
    _, place, cause = refusal(f"{SMALL}{line}\n", ranks=ranks).partition("study.yaml:4: ")
    assert place and words in cause


def test_a_no_break_space_is_explained():
    assert "no-break space" in refusal(f"name:\N{NO-BREAK SPACE}pasted\n{SMALL}")


def test_a_json_study_may_hold_any_character():
    study = {"name": "\N{GRINNING FACE}", "N": 20, "P": 3, "sigma": 1, "trials": 1}
    call("run", write(json.dumps(study), "study.json"))
    assert Path("results/\N{GRINNING FACE}.h5").exists()


@pytest.mark.parametrize("command", ["run", "plan"])
def test_a_result_file_is_not_taken_for_a_study(command):
    run(SMALL)
    assert "out.h5: this is a result file" in call(command, "out.h5", expect=2).stderr


def test_close_values_stay_apart_in_the_closing_table():
    study = {"N": 20, "P": 3, "sigma": [0.500001, 0.500002]}
    study["dynamics.cycles"] = [1.000001, 1.000002]
    done = call("run", write(study), "--set", "trials=1")
    (table,) = printed_tables(done.stderr)
    assert {row["sigma"] for row in table} == {"0.500001", "0.500002"}
    assert {row["dynamics.cycles"] for row in table} == {"1.000001", "1.000002"}


def laughs():
    levels = [f"  - &a{k + 1} [{', '.join([f'*a{k}'] * 9)}]\n" for k in range(20)]
    return "seed:\n  - &a0 [1]\n" + "".join(levels)


OVERSIZED = {
    "size": lambda: "#" * 2**24,
    "nesting": lambda: "seed: " + "[" * 10**6,
    "aliases": laughs,
    "range": lambda: "seed: {from: 1, to: 1e15}",
    "tasks": lambda: "seed: {from: 1, to: 1e6}\ncue: {occlude: {from: 0, to: 1, count: 1e6}}",
    "cases": lambda: "cases: [" + "{}," * 10**6 + "]",
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_study_is_refused_in_little_time_and_memory(name):
    assert re.search("limit|1 to 100000 cases", capped_refusal(SMALL + OVERSIZED[name]()))


def test_hostile_text_stays_text_in_an_export():
    letters = ["=1+A", '@"A",B', "-A", "+A", "A;B"]
    patterns = {"source": "alphabet", "size": "6x6", "letters": letters}
    run({"patterns": patterns, "sigma": 1, "trials": 1})
    exported = [row["patterns.letters"] for row in export("out.h5")]
    assert exported == ["'" + text for text in letters[:-1]] + letters[-1:]


def test_the_key_reference_is_what_the_program_prints():
    page = (PROJECT / "docs/keys.md").read_text()
    assert page[page.index("| Key |") :] == call("keys", "--markdown").stdout


def test_the_table_of_datasets_in_the_manual_is_fresh():
    page = (PROJECT / "docs/results.md").read_text()
    assert page[page.index("| Dataset |") :].split("\n\n")[0] + "\n" == call("outputs").stdout


def test_the_schema_has_every_key_and_no_other():
    keys = set(re.findall(r"^\| `(.+?)` \|", call("keys", "--markdown").stdout, re.MULTILINE))
    sections = {key.partition(".")[0] for key in keys}
    assert set(json.loads(call("schema").stdout)["properties"]) == keys | sections
