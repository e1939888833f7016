"""Figures of the saved arrays: overlaps, weights and retrieved pictures."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from kuramem import sweep
from kuramem.plot import conditions, labels, measures, style, transients
from kuramem.plot.series import Drawing, Series, sentences
from kuramem.results import Floats, Results

MAX_PATTERNS = 256
MAX_OSCILLATORS = 2048
MAX_TARGETS = 8
MAX_FOLDED = 128**2
_MAX_LETTERS = 40
_AFTER_LEARNING = ("sigma", "threshold", "cue.", "dynamics.", "search.")
_ROUNDING = 1e-12  # Of the largest weight. Below it, a weight's phase is noise.


def array_series(results: Results) -> Iterator[Series]:
    tasks, saved = results.tasks, set(results.saved)
    keys = sweep.keys(tasks)
    # Images, and so their weights, are the same for every seed.
    sources = conditions.stated(results, tasks, "patterns.source")
    images = sources.nunique() == 1 and sources.iloc[0] not in ("random", "surrogate")
    network = [key for key in keys if not key.startswith(_AFTER_LEARNING)]
    network += [] if images else ["seed"]
    patterns = [key for key in network if not key.startswith(("rule", "learning."))]

    def make(
        stem: str,
        heading: str,
        subject: Sequence[str],
        draw: Callable[[Results, int], Drawing],
        ready: pd.Series = tasks["done"],
    ) -> Series:
        split = sweep.independent(tasks, subject)
        first = partial(_of_first_finished, draw, results)
        return Series(stem, heading, tasks, ready, split, subject, first)

    if "patterns" in saved:
        stored = tasks["done"] & (sources != "surrogate")  # It has the target alone.
        heading = "Overlaps of the stored patterns"
        yield make("pattern-overlaps", heading, patterns, _draw_patterns, stored)
    if "weights" in saved:
        yield make("weights", "Weights", network, _draw_weights)
    if {"patterns", "states"} <= saved:
        yield make("retrieval", "Target, cue and retrieved picture", [*keys, "seed"], _draw_trials)
    if "overlaps" in saved:
        yield make("final-overlaps", "Overlaps after retrieval", [*keys, "seed"], _draw_final)


def _of_first_finished(
    draw: Callable[[Results, int], Drawing], results: Results, rows: pd.DataFrame
) -> Drawing:
    return draw(results, rows.index[rows["done"]][0])


def _draw_patterns(results: Results, row: int) -> Drawing:
    step = measures.stride(results.tasks.at[row, "P"], MAX_PATTERNS)
    overlaps = measures.pattern_overlaps(results, row, step)
    figure = _overlap_figure(overlaps, step, _letters(results, row), "Pattern", "Pattern overlap")
    meaning = "The overlap |Σ exp i(α_μ − α_ν)|/N of the stored patterns μ and ν."
    return Drawing(figure, sentences(meaning, _subsampled(step, "pattern")))


def _draw_final(results: Results, row: int) -> Drawing:
    # One step for both axes keeps each target's own pattern in the picture.
    step = measures.stride(results.tasks.at[row, "P"], MAX_OSCILLATORS)
    overlaps = results.overlaps(row, np.s_[::step, ::step])
    figure = _overlap_figure(overlaps, step, _letters(results, row), "Target", "Final overlap")
    meaning = (
        "The overlap of the final state with the stored pattern ν, averaged over the "
        f"{results.trials(row)} trials that started from target μ."
    )
    changing = transients.remark(results, row)
    return Drawing(figure, sentences(meaning, changing, _subsampled(step, "pattern")))


def _overlap_figure(overlaps: Floats, step: int, letters: str, rows: str, quantity: str) -> Figure:
    height = 0.75 + 2.4 * max(0.4, overlaps.shape[0] / overlaps.shape[1])
    figure = Figure(figsize=(style.COLUMN_WIDTH + 0.4, height), constrained_layout=True)
    ax = figure.add_subplot()
    image = _show_matrix(ax, overlaps, step, "viridis", 0, 1)
    ax.set(xlabel=r"Pattern $\nu$", ylabel=rf"{rows} $\mu$", aspect="auto")
    for axis, count in zip((ax.yaxis, ax.xaxis), overlaps.shape, strict=True):
        if letters and step == 1 and overlaps.shape[1] <= _MAX_LETTERS:
            _label_with_letters(axis, letters[:count])
    figure.colorbar(image, label=rf"{quantity} $\rho_{{\mu\nu}}$")
    return figure


def _label_with_letters(axis: Axis, letters: str) -> None:
    axis.set_ticks(range(len(letters)), [labels.typeset(letter) for letter in letters])
    axis.set_tick_params(length=0, labelsize=min(7, 170 / len(letters)))


def _draw_weights(results: Results, row: int) -> Drawing:
    step = measures.stride(results.tasks.at[row, "N"], MAX_OSCILLATORS)
    weights = results.weights(row, np.s_[::step, ::step])
    modulus = np.abs(weights)
    modulus[modulus <= _ROUNDING * modulus.max()] = 0
    phase = np.where(modulus > 0, np.angle(weights), np.nan)
    np.fill_diagonal(modulus, 0)
    top = np.quantile(modulus, 0.999) or modulus.max() or 1
    np.fill_diagonal(modulus, np.nan)

    figure = Figure(figsize=(style.PAGE_WIDTH, 2.9), constrained_layout=True)
    left, right = figure.subplots(1, 2)
    image = _show_matrix(left, modulus, step, "viridis", 0, top)
    figure.colorbar(image, label="$|J_{ij}|$", extend="max")
    image = _show_matrix(right, phase, step, "twilight", -math.pi, math.pi)
    bar = figure.colorbar(image, label=r"$\arg J_{ij}$ (rad)")
    bar.set_ticks(math.pi * np.linspace(-1, 1, 5), labels=["−π", "−π/2", "0", "π/2", "π"])
    for ax, title in ((left, "(a) Modulus"), (right, "(b) Phase")):
        ax.set(title=title, xlabel="Oscillator $j$", ylabel="Oscillator $i$")
    meaning = (
        "The coupling of oscillator j to oscillator i. In (a) the diagonal is left out, and the "
        "colour scale ends at the 99.9th percentile. In (b) the colours are cyclic, and a zero "
        "weight is white."
    )
    return Drawing(figure, sentences(meaning, _subsampled(step, "oscillator")))


def _show_matrix(
    ax: Axes, matrix: Floats, step: int, colours: str, low: float, high: float
) -> AxesImage:
    """Shows every `step`-th row and column of a matrix, on axes that count all of them."""
    bottom, right = ((length - 0.5) * step for length in matrix.shape)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return ax.imshow(
        matrix,
        cmap=colours,
        vmin=low,
        vmax=high,
        extent=(-step / 2, right, bottom, -step / 2),
        # Shrinking must blend colours and not values: the mean of the phases π and −π is not 0.
        interpolation="antialiased" if max(matrix.shape) > 600 else "nearest",
        interpolation_stage="rgba",
    )


def _draw_trials(results: Results, row: int) -> Drawing:
    task = results.tasks.loc[row]
    trials = results.trials(row)
    targets = min(MAX_TARGETS, task["trial_count"] // trials)
    shape = results.picture_shape(row)
    step = 1 if shape else measures.stride(task["N"], MAX_FOLDED)
    shown = math.ceil(task["N"] / step)
    side = math.ceil(math.sqrt(shown))
    rows, columns = shape or (math.ceil(shown / side), side)
    letters = _letters(results, row)

    height = 3 * (0.22 + 0.78 * min(2, max(0.5, rows / columns)))
    figure = Figure(figsize=(1 + 0.8 * targets, height), constrained_layout=True)
    grid = figure.subplots(3, targets, squeeze=False, subplot_kw={"xticks": [], "yticks": []})
    for target, axes in enumerate(grid.T):
        alpha, trial = results.patterns(row, target), target * trials
        states = alpha, results.initial(row, trial), results.final(row, trial)
        for ax, phases in zip(axes, states, strict=True):
            picture, rho = measures.read_out(phases, alpha)
            picture = np.pad(picture[::step], (0, rows * columns - shown), constant_values=np.nan)
            # Reversed, as a white pixel has α = π and so a cosine of −1.
            image = ax.imshow(
                picture.reshape(rows, columns), "gray_r", vmin=-1, vmax=1, interpolation="nearest"
            )
            if phases is not alpha:
                ax.set_xlabel(rf"$\rho$ = {rho:.3f}", fontsize=7, labelpad=2)
        axes[0].set_title(labels.typeset(letters[target]) if letters else rf"$\mu$ = {target}")
    for ax, name in zip(grid[:, 0], ("Target", "Cue", "Retrieved"), strict=True):
        ax.set_ylabel(name)
    figure.colorbar(image, ax=grid, label=r"$\cos(\varphi - \Phi)$", ticks=[-1, 0, 1], aspect=30)

    which = f"each of the first {targets} targets" if targets > 1 else "the first target"
    searched = results.setting(row, "search.key") == "sigma"
    noise = "" if searched else f", at σ = {labels.exact_text('sigma', task['sigma'])}"
    meaning = (
        f"The first trial of {which}{noise}. Each "
        "picture is cos(φ − Φ), where Φ is the state's global rotation from the target, and ρ its "
        "overlap. Black is +1 (phase 0) and white is −1 (phase π), as in the stored picture."
    )
    folded = "The patterns are not pictures, so their oscillators are folded into rows."
    circle = results.setting(row, "patterns.mapping") == "full-circle"
    mirrored = "Phases α and −α have the same grey." if circle else ""
    changing = transients.remark(results, row)
    layout = "" if shape else sentences(folded, _subsampled(step, "oscillator"))
    return Drawing(figure, sentences(meaning, changing, layout, mirrored))


def _letters(results: Results, row: int) -> str:
    alphabet = results.setting(row, "patterns.source") == "alphabet"
    return str(results.setting(row, "patterns.letters")) if alphabet else ""


def _subsampled(step: int, what: str) -> str:
    return f"Only one {what} in {step} is shown." if step > 1 else ""
