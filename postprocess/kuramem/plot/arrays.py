"""Figures of single tasks' saved arrays: overlaps and retrieved pictures."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from kuramem import sweep
from kuramem.plot import canvas, conditions, labels, measures, series, style, transients
from kuramem.plot.canvas import Canvas, Target
from kuramem.plot.studies import Sources, Studies, Where, to_draw
from kuramem.results import Floats, Results
from kuramem.sweep import FILE

MAX_PATTERNS = 256
MAX_OSCILLATORS = 2048
MAX_TARGETS = 8
MAX_FOLDED = 128**2
MAX_FILES = 6
_MAX_LETTERS = 40
_AFTER_LEARNING = ("sigma", "threshold", "cue.", "dynamics.", "search.")


def pattern_overlaps(
    results: Sources, *, where: Where | None = None, ax: Target = None, footer: bool = True
) -> Figure:
    """The overlaps |Ψ| between the stored patterns. It needs `save: [patterns]`.

    It shows the first finished task of each file that `where` allows.
    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer) as studies:
        studies = studies.saving("patterns")
        exact = studies.stated(studies.tasks, series.SOURCE, "") != "surrogate"
        studies, fewer = first_finished(studies.only(exact, "the surrogate has only its target"))
        steps = [measures.stride(count, MAX_PATTERNS) for count in studies.tasks["P"]]
        matrices = [
            measures.pattern_overlaps(*studies.locate(row), step)
            for row, step in zip(studies.tasks.index, steps, strict=True)
        ]
        sheet = _draw_overlaps(ax, studies, matrices, steps, "Pattern", "Pattern overlap")
        meaning = "The overlap |Σ exp i(α_μ − α_ν)|/N of the stored patterns μ and ν."
        rows = studies.tasks[pattern_keys(studies)]
        return series.finish(sheet, studies, rows, meaning, _subsampled(steps, "pattern"), fewer)


def final_overlaps(
    results: Sources, *, where: Where | None = None, ax: Target = None, footer: bool = True
) -> Figure:
    """The mean final overlap of each target's trials with each pattern.

    It needs `save: [overlaps]`, and shows the first finished task of each file that `where` allows.
    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer) as studies:
        studies, fewer = first_finished(studies.saving("overlaps"))
        # One step for both axes keeps each target's own pattern in the picture.
        steps = [measures.stride(count, MAX_OSCILLATORS) for count in studies.tasks["P"]]
        matrices = [
            file.overlaps(row, np.s_[::step, ::step])
            for (file, row), step in zip(located(studies), steps, strict=True)
        ]
        return series.finish(
            _draw_overlaps(ax, studies, matrices, steps, "Target", "Final overlap"),
            studies,
            studies.tasks,
            "The overlap of the final state with the stored pattern ν, averaged over the trials "
            "whose target is μ.",
            conditions.last_run(studies),
            transients.remark(studies.tasks),
            _subsampled(steps, "pattern"),
            fewer,
        )


def retrieval(
    results: Sources, *, where: Where | None = None, ax: Target = None, footer: bool = True
) -> Figure:
    """Target, cue and final state as pictures, in the first trial of up to 8 targets.

    It needs `save: [patterns, states]`, and shows the first finished task of each file that `where`
    allows, in three rows of panels. `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer) as studies:
        studies, fewer = first_finished(studies.saving("patterns", "states"))
        return _draw_retrievals(studies, fewer, ax)


def network_keys(studies: Studies) -> list[str]:
    """The keys on which J depends."""
    keys = [key for key in sweep.keys(studies.tasks) if not key.startswith(_AFTER_LEARNING)]
    taken = _network_parameters(studies)
    keys = [key for key in keys if not sweep.is_parameter(key) or {"*", key.split(".")[1]} & taken]
    drawn = ("learning.dilution", "learning.mismatch", "graph.rewire", "graph.degree")
    may_draw = any((studies.stated(studies.tasks, key) > 0).any() for key in drawn)
    may_draw |= _are_own(studies, "rule") or _are_own(studies, "graph.kind")
    return [*keys, "seed"] if may_draw or _are_random(studies) else keys


def pattern_keys(studies: Studies) -> list[str]:
    later = ["rule", "graph.", "learning."] + ["parameters."] * (
        not _are_own(studies, series.SOURCE)
    )
    keys = [key for key in network_keys(studies) if not key.startswith(tuple(later))]
    return [key for key in keys if key != "seed" or _are_random(studies)]


def _network_parameters(studies: Studies) -> set[str]:
    """Returns the parameters that the rules, patterns and graphs declare, and "*" for any."""
    keys = ("rule", series.SOURCE, "graph.kind")
    names = {name for key in keys for name in studies.stated(studies.tasks, key, "").unique()}
    return {
        word.rstrip("!")
        for results in studies.files.values()
        for name in names & set(results.code)
        for word in results.code[name].get("parameters", "").split()
    }


def _are_own(studies: Studies, key: str) -> bool:
    return bool(studies.is_function(studies.tasks, key).any())


def _are_random(studies: Studies) -> bool:
    """Images are the same for every seed, unless it chooses among them."""
    sources = studies.stated(studies.tasks, series.SOURCE, "")
    chosen = studies.stated(studies.tasks, "patterns.choose", "") == "random"
    return bool((~sources.isin(["alphabet", "file"]) | chosen).any())


def first_finished(studies: Studies) -> tuple[Studies, str]:
    """One task of each file, and a sentence if there is no room for all files."""
    studies = studies.only(studies.tasks["done"], "no task is finished")
    first = studies.tasks[~studies.names(studies.tasks).duplicated()]
    first, fewer = series.thin(first, FILE if FILE in first else None, MAX_FILES)
    return studies.only(studies.tasks.index.to_series().isin(first.index), ""), fewer


def located(studies: Studies) -> list[tuple[Results, int]]:
    return [studies.locate(row) for row in studies.tasks.index]


def file_titles(tasks: pd.DataFrame) -> list[str]:
    """Tells the tasks of several files apart."""
    if len(tasks) == 1:
        return [""]
    return [series.distinction(part, tasks, [FILE]) for part in series.parts(tasks, FILE)]


def show_matrix(
    ax: Axes, matrix: Floats, step: int, low: float, high: float, start: int = 0, **look: object
) -> AxesImage:
    """Shows a matrix whose cells stand for `step` rows and columns each, counted from `start`."""
    bottom, right = (start + length * step - 0.5 for length in matrix.shape)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.grid(False)
    return ax.imshow(
        matrix,
        vmin=low,
        vmax=high,
        origin="upper",
        extent=(start - 0.5, right, bottom, start - 0.5),
        # Shrinking must blend colours and not values: the mean of the phases π and −π is not 0.
        interpolation="antialiased",
        interpolation_stage="rgba",
        **look,
    )


def _draw_overlaps(
    to: Target,
    studies: Studies,
    matrices: Sequence[Floats],
    steps: Sequence[int],
    rows: str,
    quantity: str,
) -> Canvas:
    height = 0.6 + 2.4 * max(0.4, *(one.shape[0] / one.shape[1] for one in matrices))
    sheet = Canvas(to, len(matrices), share=False, cell=(style.COLUMN_WIDTH + 0.2, height))
    for ax, overlaps, step, task in zip(sheet.axes, matrices, steps, located(studies), strict=True):
        image = show_matrix(ax, overlaps, step, 0, 1, aspect="auto")
        letters = _letters(*task)
        for axis, count in zip((ax.yaxis, ax.xaxis), overlaps.shape, strict=True):
            if letters and step == 1 and overlaps.shape[1] <= _MAX_LETTERS:
                _label_with_letters(axis, letters[:count], canvas.length(ax, axis.axis_name))
    if len(matrices) > 1:
        series.entitle(sheet, file_titles(studies.tasks))
    sheet.label(r"Pattern $\nu$", rf"{rows} $\mu$")
    sheet.colour_bar(image, rf"{quantity} $\rho_{{\mu\nu}}$")
    return sheet


def _label_with_letters(axis: Axis, letters: str, length: float) -> None:
    axis.set_ticks(range(len(letters)), [labels.typeset(letter) for letter in letters])
    axis.set_tick_params(length=0, labelsize=min(0.9 * style.points(), 0.9 * length / len(letters)))


def _draw_retrievals(studies: Studies, fewer: str, to: Target) -> Figure:
    tasks = located(studies)
    counts = [file.tasks.at[row, "trial_count"] // file.trials(row) for file, row in tasks]
    targets = min(MAX_TARGETS, *counts)
    shapes = [file.picture_shape(row) for file, row in tasks]
    tallness = max(min(2, max(0.5, shape[0] / shape[1])) if shape else 1 for shape in shapes)
    cell = 0.8 + 1 / targets, 0.24 + 0.78 * tallness
    sheet = Canvas(to, 3 * len(tasks) * targets, share=False, columns=targets, cell=cell)
    grids = np.array(sheet.axes, dtype=object).reshape(len(tasks), 3, targets)
    steps = []
    for grid, task, file in zip(grids, tasks, studies.names(studies.tasks), strict=True):
        steps.append(_draw_pictures(grid, *task))
        for ax, name in zip(grid[:, 0], ("Target", "Cue", "Retrieved"), strict=True):
            ax.set_ylabel(labels.typeset(f"{file}\n{name}") if len(tasks) > 1 else name)
    last = grids[0, 1, -1]
    sheet.colour_bar(last.images[-1], r"$\cos(\varphi - \Phi)$", last, ticks=[-1, 0, 1])

    which = f"each of the first {targets} targets" if targets > 1 else "the first target"
    folded = "The patterns are not pictures, so their oscillators are folded into rows."
    circle = studies.stated(studies.tasks, "patterns.mapping", "").eq("full-circle").any()
    return series.finish(
        sheet,
        studies,
        studies.tasks,
        f"The first trial of {which}. Each picture is cos(φ − Φ), where Φ is the state's global "
        "rotation from the target, and ρ its overlap. Black is +1 (phase 0) and white is −1 "
        "(phase π), as in the stored picture.",
        conditions.last_run(studies),
        transients.remark(studies.tasks),
        "" if all(shapes) else folded,
        _subsampled(steps, "oscillator"),
        "Phases α and −α have the same grey." if circle else "",
        fewer,
    )


def _draw_pictures(grid: Sequence[Sequence[Axes]], results: Results, row: int) -> int:
    """Fills three rows of panels. Returns the step between the oscillators shown."""
    n, shape = results.tasks.at[row, "N"], results.picture_shape(row)
    step = 1 if shape else measures.stride(n, MAX_FOLDED)
    shown = math.ceil(n / step)
    side = math.ceil(math.sqrt(shown))
    rows, columns = shape or (math.ceil(shown / side), side)
    letters = _letters(results, row)
    # Reversed, as a white pixel has α = π and so a cosine of −1.
    look = {"cmap": "gray_r", "interpolation": "nearest", "origin": "upper", "aspect": "equal"}
    for target, axes in enumerate(zip(*grid, strict=True)):
        alpha, trial = results.patterns(row, target), target * results.trials(row)
        states = alpha, results.initial(row, trial), results.final(row, trial)
        for ax, phases in zip(axes, states, strict=True):
            picture, rho = measures.read_out(phases, alpha)
            picture = np.pad(picture[::step], (0, rows * columns - shown), constant_values=np.nan)
            ax.imshow(picture.reshape(rows, columns), vmin=-1, vmax=1, **look)
            ax.set(xticks=[], yticks=[])
            if phases is not alpha:
                ax.set_xlabel(rf"$\rho$ = {rho:.3f}", fontsize="small", labelpad=2)
        axes[0].set_title(labels.typeset(letters[target]) if letters else rf"$\mu$ = {target}")
    return step


def _letters(results: Results, row: int) -> str:
    """The letter of each pattern in turn, if that is known."""
    alphabet = results.setting(row, series.SOURCE) == "alphabet"
    in_order = results.setting(row, "patterns.choose") != "random"
    return str(results.setting(row, "patterns.letters")) if alphabet and in_order else ""


def _subsampled(steps: Sequence[int], what: str) -> str:
    return f"Only one {what} in {max(steps)} is shown." if max(steps) > 1 else ""
