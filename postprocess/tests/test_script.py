"""A function that is passed to a run is written as source only if that means the same."""

import linecache
import runpy
from pathlib import Path

import pytest
from kuramem import _script, _shipping


def parcel_of(text, shown=None):
    """Runs a notebook's cell, whose text has perhaps been changed to `shown` since."""
    linecache.cache["<cell>"] = 0, None, (shown or text).splitlines(True), "<cell>"
    exec(compile(text, "<cell>", "exec"), cell := {"__name__": "__main__"})
    return _shipping._parcel("f", cell["f"])


def restored(parcel):
    for name, text in parcel["files"].items():
        Path(name).write_text(text)
    return runpy.run_path("python-f.py")["f"]


@pytest.mark.parametrize(
    "text",
    [
        "g, f = (lambda: 1), (lambda: 6)",
        "def g(n): return n and n + g(n - 1)\ndef f(): return g(3)",
        "K = 6\ndef f(k=K): return k\nK = 7",
        "import numpy\nK = -numpy.inf, numpy.int8(6), range(2)\ndef f(): return max(K[:2])",
    ],
)
def test_source_has_the_values_that_the_function_has(text):
    parcel = parcel_of(text)
    assert not parcel["caveat"] and restored(parcel)() == 6


@pytest.mark.parametrize(
    ("text", "shown", "reason"),
    [
        ("def f(): return 6", "def f(): return 7", "no source"),
        ("def g(k): return lambda: k\na, b = g(2), g(3)\ndef f(): return a() * b()", "", "named k"),
    ],
)
def test_a_pickle_stands_in_for_source_that_would_be_wrong(text, shown, reason):
    parcel = parcel_of(text, shown)
    assert "PICKLE" in parcel["caveat"] and reason in parcel["caveat"] and restored(parcel)() == 6


def test_values_over_the_limit_are_left_out(monkeypatch):
    monkeypatch.setattr(_script, "_MOST_BYTES", 1000)
    parcel = parcel_of("K = bytes(2000)\ndef f(): return K")
    assert "files" not in parcel and "over the limit" in parcel["caveat"]
