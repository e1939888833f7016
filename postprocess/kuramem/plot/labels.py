"""Words for keys and values: in legends, on axes and in file names."""

import hashlib
import re
import textwrap
from collections.abc import Collection, Mapping
from pathlib import PurePath

import pandas as pd

from kuramem._host import SHIPPED
from kuramem._host.roles import FUNCTION_KEYS
from kuramem.plot import relevance
from kuramem.sweep import (
    CUE_SOURCE,
    FILE,
    MODEL,
    UNSET,
    ZERO_MEANS,
    Value,
    is_measure,
    is_parameter,
    is_set,
    may_lack,
)

RULES = {
    "pseudoinverse": "Pseudoinverse",
    "diederich-opper-2": "Diederich–Opper II",
    "diederich-opper-1": "Diederich–Opper I",
    "storkey": "Storkey",
    "hebbian": "Hebbian",
    "given": "Given weights",
}
_SYMBOLS = {
    "search.key": "search",
    "search.top": "bracket top",
    "search.from": "bracket bottom",
    "sigma": "σ",
    "learning.lambda": "λ",
    "cue.source": "cue source",
    "dynamics.tolerance": "step tolerance",
}
_SELF_EXPLANATORY = {
    FILE,
    "rule",
    "patterns.size",
    "patterns.source",
    "patterns.mapping",
    "graph.kind",
    "dynamics.model",
}
_GRAPHS = {"complete": "all pairs", "random": "random graph", "file": "graph of a file"}
_AXES = {
    "sigma": r"Initial phase noise $\sigma$ (rad)",
    "C": "Load $C = P/N$",
    "P": "Stored patterns $P$",
    "N": "Oscillators $N$",
    "R": "Mean final overlap $R$",
    "1-R": "Mean final error $1 - R$",
    "dynamics.cycles": "Length of a trial (cycles)",
    "retrieved": "Fraction of trials retrieved",
    "time": "Time to retrieval (cycles)",
    "stability": "Stability",
    "patterns.source": "Patterns",
    "rule": "Learning rule",
    "patterns.size": "Pattern size (pixels)",
    "patterns.levels": "Grey levels",
    "patterns.blur": "Blur width (pixels)",
    "patterns.choose": "Choice of images",
    "graph.kind": "Graph",
    "graph.radius": "Radius of the links (pixels)",
    "graph.periodic": "Links go round the edges",
    "graph.rewire": "Share of links rewired",
    "graph.degree": "Links of an oscillator",
    "graph.path": "File of the graph",
    "learning.field": "Field $h$",
    "learning.weight_range": "Range of the weights (rms)",
    "learning.weight_bits": "Bits in a weight",
    "learning.mismatch": "Mismatch $m$ of the weights",
    "dynamics.phase_lag": r"Phase lag $\theta$ (rad)",
    "learning.lambda": r"Ridge $\lambda$",
    "learning.order": "Order $n$",
    "learning.harmonics": "Harmonics $K$",
    "learning.harmonic_decay": "Decay $p$ of the harmonics",
    "learning.dilution": "Dilution $d$ (share of pairs cut)",
    "learning.weights": "File of weights",
    "learning.weights_dataset": "Dataset of weights",
    "cue.occlude": "Occluded fraction of the cue",
    "cue.hole": "Place of the occluded oscillators",
    "cue.flip": "Flipped fraction of the cue",
    "dynamics.temperature": "Temperature $T$",
    "dynamics.injection": "Injection $K$",
    "dynamics.second_harmonic": r"Second harmonic $\varepsilon$",
}
_EDGES = {
    "sigma": r"Critical noise $\sigma_c$ (rad)",
    "C": "Critical load $C_c$",
    "cue.occlude": "Critical occluded fraction",
    "cue.flip": "Critical flipped fraction",
    "learning.weight_bits": "Critical number of bits",
    "P": "Critical patterns $P_c$",
    "dynamics.temperature": "Critical temperature $T_c$",
    "learning.dilution": "Critical dilution $d_c$",
    "learning.mismatch": "Critical mismatch $m_c$",
    "dynamics.phase_lag": r"Critical phase lag $\theta_c$ (rad)",
}
_MOST_LISTED = 4
_LONGEST_TEXT = 30
_LONGEST_NAME = 120
_LONGEST_AXIS_LINE = 32


class Definition(str):
    """A caption's sentence that holds for every figure that has it. A report says it only once."""

    __slots__ = ()


def key_text(key: str) -> str:
    if is_parameter(key):
        return key.partition(".")[2]
    return _SYMBOLS.get(key, key.rpartition(".")[2].replace("_", " "))


def axis_text(key: str) -> str:
    if is_parameter(key):
        return f"Parameter {key_text(key)}"
    if is_measure(key):
        return f"Mean of {key.partition('.')[2]}"
    return _AXES.get(key, key_text(key).capitalize())


def edge_text(key: str) -> str:
    return _EDGES.get(key, f"Critical {key_text(key)}")


def result_text(label: str) -> str:
    """An axis label from a result's `long_name` in the file."""
    return typeset(textwrap.fill(label[:1].upper() + label[1:], _LONGEST_AXIS_LINE))


def value_text(key: str, value: Value, among: Collection[Value] = ()) -> str:
    """A value in brief, but never so brief that it reads like another one `among` the key's."""
    if key in FUNCTION_KEYS and ":" in str(value):
        return str(value).removeprefix(SHIPPED)
    if key == "rule":
        return RULES.get(str(value), str(value))
    if key == MODEL:
        return str(value).capitalize()
    if key == "patterns.source" and "surrogate" in among and value != "surrogate":
        return "exact" if value == "random" else f"exact {value}"
    if key == "patterns.size" and value:
        return str(value).replace("x", "×")
    if key == "graph.kind":
        return _GRAPHS.get(str(value), str(value))
    if key in ("learning.weights", "graph.path") and value:
        name = PurePath(str(value)).name
        if all(other == value or PurePath(str(other)).name != name for other in among):
            return name
    if isinstance(value, str) and value:
        alike = any(other != value and _shorten(str(other)) == _shorten(value) for other in among)
        return value if alike else _shorten(value)
    if key == "C" and float(f"{value:.6g}") != value:  # A quotient P/N, which no study lists.
        for digits in range(3, 17):
            text = f"{value:.{digits}g}"
            if all(other == value or f"{other:.{digits}g}" != text for other in among):
                return text
    return exact_text(key, value)


def _shorten(text: str) -> str:
    half = _LONGEST_TEXT // 2
    return text if len(text) <= _LONGEST_TEXT else f"{text[:half]}…{text[-half:]}"


def exact_text(key: str, value: Value) -> str:
    """A value as a study would give it."""
    if key in ZERO_MEANS and value == 0:
        return ZERO_MEANS[key]
    if value in ("", UNSET):
        return "(unset)" if is_parameter(key) else "none"
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, Value], rows: pd.DataFrame | None = None) -> str:
    """Tells these settings from the others in `rows`, as in "Hebbian, 22×22, N = 484"."""
    rows = pd.DataFrame([settings]) if rows is None else rows
    unused = _idle_keys(settings, rows)
    if "patterns.source" in rows and "surrogate" in rows["patterns.source"].unique():
        unused += ["compute.builder", "compute.layout"]  # The surrogate fixes its own.
    # Where each case turns on one option, it is named by that option alone.
    options = relevance.alternatives(rows)
    off = [key for key in options if key in settings and settings[key] == 0]
    unused += off
    if "graph.rewire" in rows and rows["graph.rewire"].isin([0, UNSET]).all():
        unused.append("graph.rewire")
    if "graph.periodic" in rows and len(set(rows["graph.periodic"]) - {"", UNSET}) < 2:
        unused.append("graph.periodic")  # The caption says what all lattices share.
    given = {key: value for key, value in settings.items() if value not in ("", UNSET)}
    texts = [
        ("" if key in _SELF_EXPLANATORY else f"{key_text(key)} = ")
        + value_text(key, value, rows[key].unique())
        for key, value in given.items()
        if key not in unused
    ]
    if off and len(off) == len(options):
        texts.append("no flaw" if set(off) <= set(relevance.FLAWS) else "defaults")
    elif off and not texts:
        texts.append(", ".join(f"{key_text(key)} = {exact_text(key, 0)}" for key in off))
    # A lacking parameter is named only if the rest would also fit tasks that have it.
    for key in (key for key in settings if is_parameter(key) and key not in given):
        having = rows[is_set(rows[key])]
        for other, value in given.items():
            having = having[having[other] == value]
        if len(having):
            texts.append(f"{key_text(key)} unset")
    return ", ".join(texts)


def _idle_keys(settings: Mapping[str, Value], rows: pd.DataFrame) -> list[str]:
    """Lists the keys of some settings that act on none of the rows which have these settings."""
    if not (owned := [key for key in settings if relevance.owner(key) in rows]):
        return []
    having = pd.Series(True, rows.index)
    for key, value in settings.items():
        having &= rows[key] == value
    return [key for key in owned if having.any() and not relevance.acts(rows, key)[having].any()]


def listed(key: str, values: Collection[Value]) -> str:
    """Lists a key's values, as in "10", "1, 2 or 5", or "0.25 to 2" for many numbers."""
    if may_lack(key):
        values = [value for value in values if value not in ("", UNSET)] or [""]
    *lower, last = (value_text(key, value, values) for value in values)
    if len(values) > _MOST_LISTED and not isinstance(next(iter(values)), str):
        return f"{lower[0]} to {last}"
    return f"{', '.join(lower)} or {last}" if lower else last


def typeset(text: str) -> str:
    """Plain text for matplotlib: users' dollar signs stay text, and symbols become italic."""
    text = text.replace("$", r"\$")
    return re.sub(r"(?:^|(?<=, ))([NPCσλρ])(?= [=→] )", r"$\1$", text)


def wrap(description: str, width: int) -> str:
    """Typesets a description, breaking lines between its settings, and within only a long one."""
    width = max(width, 8)
    unbreakable = description.replace(" ", "\0").replace(",\0", ", ")
    lines = textwrap.wrap(unbreakable, width, break_long_words=False, break_on_hyphens=False)
    pieces = (one for line in lines for one in textwrap.wrap(line.replace("\0", " "), width + 2))
    return "\n".join(map(typeset, pieces))


def sentences(*texts: str) -> str:
    return " ".join(text for text in texts if text)


def file_name(stem: str, settings: Mapping[str, Value]) -> str:
    """Returns a name such as "weights_rule-hebbian_N-484", which no other settings share."""
    parts = [
        f"without-{short(key)}"  # Any word could be a value.
        if may_lack(key) and value in ("", UNSET)
        else f"{short(key)}-{_file_text(key, value)}"
        for key, value in settings.items()
    ]
    return safe("_".join([stem, *parts]))


def short(key: str) -> str:
    """A key without its section, where that leaves no doubt."""
    section, _, name = key.rpartition(".")
    is_ambiguous = name == "tolerance" or key == CUE_SOURCE or is_parameter(key)
    return (f"{section}-{name}" if is_ambiguous else name).replace("_", "-")


def safe(text: str) -> str:
    """A harmless file name. If that loses anything, a digest keeps it apart from others."""
    plain = re.sub(r"[^A-Za-z0-9_.+-]+", "-", text)[:_LONGEST_NAME].strip(".-")
    return text if text and plain == text else f"{plain or 'x'}-{_digest(text)}"


def _file_text(key: str, value: Value) -> str:
    text = exact_text(key, value)
    # Some file systems ignore case.
    return text if text == text.lower() else f"{text}-{_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
