"""The picture of the weights J."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem.plot import arrays, measures, series, style
from kuramem.plot.canvas import Canvas, Target
from kuramem.plot.measures import Complexes
from kuramem.plot.studies import Sources, Where, to_draw
from kuramem.results import Floats, Results

MAX_CELLS = 150  # Along a side. With more, a screen has too few dots for each.
_DETAIL = 64
_ROUNDING = 1e-12  # Below this fraction of the largest weight, a weight's phase is noise.


class _View(NamedTuple):
    """Means over square blocks of `side` oscillators, from oscillator `start` on."""

    name: str
    modulus: Floats
    mean: Complexes
    side: int = 1
    start: int = 0


def weights(
    results: Sources, *, where: Where | None = None, ax: Target = None, footer: bool = True
) -> Figure:
    """The modulus and the phase of J, without its diagonal. It needs `save: [weights]`.

    Over 150 oscillators, it shows means over blocks, and below them a detail weight by weight.
    It takes the first finished task of each file that `where` allows.
    `kuramem.plot` describes the other arguments.
    """
    with to_draw(results, where, footer) as studies:
        studies, fewer = arrays.first_finished(studies.saving("weights"))
        rows = studies.tasks[arrays.network_keys(studies)]
        views = [
            (file, view)
            for file, task in zip(arrays.file_titles(rows), arrays.located(studies), strict=True)
            for view in _views(*task)
        ]
        sheet = Canvas(ax, 2 * len(views), share=False, columns=2, cell=(style.PAGE_WIDTH / 2, 2.7))
        for i, (_, view) in enumerate(views):
            _draw(sheet, sheet.axes[2 * i], sheet.axes[2 * i + 1], view)
        titles = [
            ", ".join(filter(None, [file, part, view.name]))
            for file, view in views
            for part in ("Modulus", "Phase")
        ]
        series.entitle(sheet, titles)
        sheet.label("Oscillator $j$", "Oscillator $i$")
        harmonics = studies.stated(studies.tasks, "learning.harmonics", 1)
        blocks = (
            "There are more weights than a screen has dots, so a block shows the mean of |J| and "
            "the phase of the mean of J. The detail shows single weights."
        )
        return series.finish(
            sheet,
            studies,
            rows,
            "The coupling of oscillator j to oscillator i, without the diagonal. The scale of the "
            "modulus ends at its 99.9th percentile. The phase's colours are cyclic, and a zero "
            "weight is blank.",
            "Of several harmonics, the first is shown." if harmonics.gt(1).any() else "",
            blocks if len(views) > len(rows) else "",
            fewer,
        )


def _views(results: Results, row: int) -> Iterator[_View]:
    n, width = results.tasks.at[row, "N"], _picture_width(results, row)
    if n <= MAX_CELLS:
        yield _View("", *measures.block_weights(results, row, 1))
        return
    # J repeats with each row of a picture. Blocks of any other length would beat against that.
    side = width * measures.stride(n // width, MAX_CELLS)
    yield _View(f"in blocks of {side}", *measures.block_weights(results, row, side), side)
    length = min(MAX_CELLS, width * max(2, _DETAIL // width), n)
    start = (n - length) // 2 // width * width
    detail = results.weights(row, np.s_[start : start + length, start : start + length])
    np.fill_diagonal(detail, np.nan)
    yield _View("in detail", abs(detail), detail, start=start)


def _picture_width(results: Results, row: int) -> int:
    """The oscillators in a row of the patterns, or 1 if they are not known to have rows."""
    shape = results.picture_shape(row) if "patterns" in results.saved else None
    size = str(results.setting(row, "patterns.size") or "1x1")
    width = shape[1] if shape else int(size.partition("x")[2])
    return width if width < results.tasks.at[row, "N"] else 1


def _draw(sheet: Canvas, left: Axes, right: Axes, view: _View) -> None:
    known = view.modulus[np.isfinite(view.modulus)]
    largest = known.max(initial=0)
    top = float(np.quantile(known, 0.999) or largest) if largest else 1
    phase = np.where(abs(view.mean) > _ROUNDING * largest, np.angle(view.mean), np.nan)
    image = arrays.show_matrix(left, view.modulus, view.side, 0, top, view.start, aspect="equal")
    sheet.colour_bar(image, "$|J_{ij}|$", left)
    image = arrays.show_matrix(
        right, phase, view.side, -math.pi, math.pi, view.start, cmap="twilight", aspect="equal"
    )
    bar = sheet.colour_bar(image, r"$\arg J_{ij}$ (rad)", right)
    bar.set_ticks(math.pi * np.linspace(-1, 1, 5), labels=["−π", "−π/2", "0", "π/2", "π"])
