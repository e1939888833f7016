"""What every figure must say: which networks ran, on which patterns, and for how long."""

import math
from pathlib import PurePath

from kuramem import _steps, sweep
from kuramem._defaults import DEFAULTS
from kuramem.plot import labels, relevance
from kuramem.plot.labels import sentences
from kuramem.plot.studies import Studies
from kuramem.sweep import Value

# A caption has each of these sentences, unless its key has the default in all tasks.
_MODEL = {
    "learning.lambda": "Learning has a ridge of λ = {}.",
    "learning.order": "The energy is of order {}.",
    "learning.harmonics": "The number of learned harmonics is {}.",
    "learning.harmonic_decay": "Harmonic k has the strength k to the power −p, with p = {}.",
    "learning.field": "J is rescaled to a field of {}.",
    "learning.weight_range": "Weights are clipped at {} times their root mean square.",
    "learning.weight_bits": "The number of bits in a weight is {}.",
    "learning.dilution": "A share of {} of the links is cut.",
    "learning.mismatch": "Each pair's weights are off by a random factor of deviation {}.",
    "dynamics.phase_lag": "Every link has a phase lag of {} rad.",
    "dynamics.second_harmonic": "A second harmonic has a strength of {}.",
    "dynamics.frequency_spread": "The natural frequencies spread by {}.",
    "dynamics.temperature": "The temperature is {}.",
    "dynamics.injection": "An injected signal has a strength of {}.",
}
_SEARCHED = {
    "N": "a searched number of",
    "P": "a searched number of",
    "graph.degree": "a searched number",
    "dynamics.cycles": "a searched number of",
}
_CUE = {
    "sigma": "phase noise of σ = {} rad",
    "cue.flip": "a share of {} of its oscillators flipped",
    "cue.occlude": "a share of {} of its oscillators occluded",
}
_HOLES = {"bottom": "at the bottom", "scattered": "at scattered places", "block": "in one block"}


def in_brief(studies: Studies) -> str:
    """Returns the main conditions in one line, for the foot of a figure."""
    sources = _values(studies, "patterns.source", "")
    trials = f"{_length(studies)}; threshold {_listed(studies, 'threshold')}"
    if "surrogate" not in sources:
        return f"Trials of {trials}"
    return f"{'Surrogate' if len(sources) == 1 else 'Networks and surrogate'}; {trials}"


def in_words(studies: Studies) -> list[str]:
    """Describes the model, the patterns and the trials, for each file in which they differ."""
    texts = {name: _of_one_file(one) for name, one in studies.by_file()}
    if len({tuple(one) for one in texts.values()}) == 1:
        return next(iter(texts.values()))
    return [f"In {name}: {sentences(*text)}" for name, text in texts.items()]


def last_run(studies: Studies) -> str:
    if (studies.searched() == "none").all():
        return ""
    return "In a search, this is each trial's last run, next to the edge."


def _of_one_file(studies: Studies) -> list[str]:
    sources = studies.stated(studies.tasks, "patterns.source", "")
    kinds = {source: studies.only(sources == source, "") for source in sources.unique()}
    networks = [_networks(one, source, "surrogate" in kinds) for source, one in kinds.items()]
    stores = [_patterns(one, source) for source, one in kinds.items()]
    subjects = [f"{one} They store {what}." for one, what in zip(networks, stores, strict=True)]
    if len(kinds) == 1:  # A report may then leave out either sentence.
        subjects = [networks[0], f"The networks store {stores[0]}."]
    texts = (
        *subjects,
        _correlation(studies),
        _graphs(studies),
        _models(studies),
        *(_term(studies, key) for key in _MODEL),
        *(
            f"The parameter {labels.key_text(key)} is {_listed(studies, key)}."
            for key in filter(sweep.is_parameter, studies.tasks)
            if sweep.is_set(studies.tasks[key]).any()
        ),
        *_bisections(studies),
        _cues(studies),
        f"Trials last {_length(studies)}.",
        "A trial is retrieved if it ends with an overlap of "
        f"ρ ≥ {_listed(studies, 'threshold')} with its pattern.",
    )
    return [text for text in texts if text]


def _networks(studies: Studies, source: str, beside_surrogate: bool) -> str:
    rules = _values(studies, "rule")
    learned = [rule for rule in rules if rule != "given"]
    named = labels.listed("rule", learned).replace("Pseudo", "pseudo") if learned else ""
    couplings = [f"the {named} rule"] * bool(learned) + ["given weights"] * ("given" in rules)
    is_exact = beside_surrogate and not any(_values(studies, "learning.weight_bits"))
    subject = "The data are of" + " exact" * is_exact
    if source == "surrogate":
        subject = "The surrogate stands in for"
    units = f"Kuramoto oscillators, coupled by {' or by '.join(couplings)}"
    if studies.is_function(studies.tasks, sweep.MODEL).any():  # A model need not use J.
        units = f"oscillators, whose J is set by {' or by '.join(couplings)}"
    return f"{subject} networks of {_listed(studies, 'N')} {units}."


def _correlation(studies: Studies) -> str:
    """Says how much random patterns overlap if they lie on the half circle."""
    tasks = studies.tasks
    is_random = studies.stated(tasks, "patterns.source", "").isin(["random", "surrogate"])
    on_half = is_random & (studies.stated(tasks, "patterns.mapping", "") == "half-circle")
    if not on_half.any():
        return ""
    levels = [one for one in _values(studies.only(on_half, ""), "patterns.levels") if one != 2]
    if not levels:  # The phases 0 and π have a mean of 0.
        return ""
    overlaps = sorted({f"{_mean_overlap(int(one)):.1f}" for one in levels})
    return (
        "Random grey patterns on the half circle are correlated: any two overlap by about "
        f"{' to '.join(dict.fromkeys([overlaps[0], overlaps[-1]]))}."
    )


def _mean_overlap(levels: int) -> float:
    """Returns |mean of exp iα|² for even levels from 0 to π. Zero levels stand for a continuum."""
    if levels == 0:
        return (2 / math.pi) ** 2
    return (levels * math.tan(math.pi / (2 * (levels - 1)))) ** -2


def _models(studies: Studies) -> str:
    if not studies.is_function(studies.tasks, sweep.MODEL).any():
        return ""
    models = _alternatives(studies, sweep.MODEL, "the Kuramoto equation", "the model {}")
    return f"The oscillators follow {models}."


def _alternatives(studies: Studies, key: str, built_in: str, own: str) -> str:
    """Names the values of a key that has one built-in value, and any number of functions."""
    values = _values(studies, key, "")
    functions = [one for one in values if one != DEFAULTS[key]]
    texts = [built_in] if len(functions) < len(values) else []
    return " or ".join(texts + ([own.format(labels.listed(key, functions))] if functions else []))


def _term(studies: Studies, key: str) -> str:
    """Returns the sentence of _MODEL for a key, which is silent about tasks that ignore the key."""
    if _values(studies, key, DEFAULTS[key]) == [DEFAULTS[key]]:
        return ""
    is_exempt = studies.is_function(studies.tasks, sweep.MODEL) & (key in sweep.EQUATION_KEYS)
    acts = relevance.acts(studies.tasks, key) & ~is_exempt & (studies.searched() != key)
    if not acts.any():
        return ""
    studies = studies.only(acts, "")
    if _values(studies, key, DEFAULTS[key]) == [DEFAULTS[key]]:
        return ""
    is_on = studies.stated(studies.tasks, key) != 0
    if key in ("learning.field", "learning.weight_range") and not is_on.all():
        text = _MODEL[key].format(_listed(studies.only(is_on, ""), key))
        return f"{text[:-1]}, unless {labels.key_text(key)} is off."
    text = _MODEL[key].format(_listed(studies, key, DEFAULTS[key]))
    return f"In the Kuramoto equation, {text[0].lower()}{text[1:]}" if is_exempt.any() else text


def _graphs(studies: Studies) -> str:
    kinds = studies.stated(studies.tasks, "graph.kind", "")
    texts = [_graph(studies.only(kinds == kind, ""), kind) for kind in kinds.unique()]
    return "" if set(kinds) == {"complete"} else f"The links are {', or '.join(texts)}."


def _graph(studies: Studies, kind: str) -> str:
    if kind == "random":
        return f"random, {_listed(studies, 'graph.degree')} to an oscillator on average"
    if kind == "file":
        return f"those of {_listed(studies, 'graph.path', '')}"
    if ":" in kind:
        return f"those of {labels.value_text('graph.kind', kind)}"
    if kind == "complete":
        return "between all pairs"
    wraps = {str(one).lower() for one in _values(studies, "graph.periodic", "")}
    edges = " or ".join("periodic" if one == "true" else "open" for one in sorted(wraps))
    is_searched = (studies.searched() == "graph.radius").all()
    radius = "searched radius" if is_searched else f"radius {_listed(studies, 'graph.radius')}"
    text = f"those of a lattice of {radius} with {edges} edges"
    if any(_values(studies, "graph.rewire")):
        text += f", of which a share of {_listed(studies, 'graph.rewire')} is rewired"
    return text


def _patterns(studies: Studies, source: str) -> str:
    count = _listed(studies, "P")
    plural = "" if count == "1" else "s"
    if source == "alphabet":
        what = f"letter{plural}"
    elif source == "file":
        paths = [PurePath(str(one)).name for one in _values(studies, "patterns.path", "")]
        what = f"pattern{plural} from {labels.listed('patterns.path', paths)}"
    elif ":" in source:
        what = f"pattern{plural} from {labels.value_text('patterns.source', source)}"
    else:
        what = f"random pattern{plural}"
    details = [f"{count} {what}"]
    if sizes := [one for one in _values(studies, "patterns.size", "") if one]:
        details[0] += f" of {labels.listed('patterns.size', sizes)} pixels"
    if "random" in (choices := _values(studies, "patterns.choose", "")):
        details.append(f"{'the first or ' * ('first' in choices)}chosen at random by each seed")
    if any(_values(studies, "patterns.blur")):
        details.append(f"blurred with a width of {_listed(studies, 'patterns.blur')}")
    if ":" in source or _values(studies, "patterns.unit", "") == ["radians"]:
        return ", ".join([*details, "given as phases"])
    levels = _listed(studies, "patterns.levels")
    details.append("in black and white" if levels == "2" else f"with {levels} grey levels")
    mappings = sorted({str(one) for one in _values(studies, "patterns.mapping", "") if one})
    if mappings and levels != "2":  # Two levels are the phases 0 and π on either arc.
        arcs = " or the ".join(one.removesuffix("-circle") for one in reversed(mappings))
        details[-1] += f" on the {arcs} circle of phases"
    return ", ".join(details)


def _bisections(studies: Studies) -> list[str]:
    steps = studies.tasks[_steps.is_step(studies.tasks)]
    texts = []
    for key, rows in steps.groupby(studies.searched()):
        ends = (
            labels.listed(str(key), sorted(set(rows[end])))
            for end in ("bracket_from", "bracket_to")
        )
        texts.append(f"Each seed searches {labels.key_text(str(key))} from {' to '.join(ends)}.")
    return texts


def _cues(studies: Studies) -> str:
    searched, changes = studies.searched(), []
    for key, text in _CUE.items():
        plain = searched != key
        if key == "cue.occlude":
            text += _holes(studies)
        if not plain.all():
            top = _values(studies.only(~plain, ""), key)[-1]
            bottom = _values(studies.only(~plain, ""), "search.from")[0]
            ends = (labels.exact_text(key, one) for one in (bottom, top))
            changes.append(text.format(" to ".join(ends)) + " (searched)")
        if plain.any() and any(_values(fixed := studies.only(plain, ""), key)):
            changes.append(text.format(_listed(fixed, key)))
    start = _alternatives(studies, sweep.CUE_SOURCE, "a stored pattern", "the phases of {}")
    if not changes:
        return f"Each trial starts on {start}."
    comma = "," * (" or " in start)
    return f"Each trial starts from {start}{comma} with {' and '.join(changes)}."


def _holes(studies: Studies) -> str:
    """Where the occluded oscillators are, unless that is at the bottom in all tasks."""
    stated = _values(studies, "cue.hole", "")
    holes = dict.fromkeys(str(one or DEFAULTS["cue.hole"]) for one in stated)
    return "" if list(holes) == ["bottom"] else " " + " or ".join(_HOLES[one] for one in holes)


def _length(studies: Studies) -> str:
    cycles = _listed(studies, "dynamics.cycles")
    return f"{cycles} {'cycle' if cycles == '1' else 'cycles'}"


def _listed(studies: Studies, key: str, absent: Value = 0) -> str:
    is_searched = studies.searched().isin(
        sweep.tied_to(studies.tasks, key) if key == "P" else [key]
    )
    if key in _CUE or not is_searched.any():
        return labels.listed(key, _values(studies, key, absent))
    searched = _SEARCHED.get(key, "the searched value")
    if is_searched.all():
        return searched
    return f"{_listed(studies.only(~is_searched, ''), key, absent)}, or {searched}"


def _values(studies: Studies, key: str, absent: Value = 0) -> list[Value]:
    tasks = studies.tasks
    if key not in tasks and len(studies.files) == 1:
        tasks = tasks.iloc[:1]  # All tasks have the same value, and a sampled study has many.
    return sweep.values(tasks[["N"]].assign(**{key: studies.stated(tasks, key, absent)}), key)
