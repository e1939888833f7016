"""The panels that a figure is drawn on: those of a new Figure, or the user's own axes."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence, Sized
from typing import Any, TypeAlias

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from kuramem.plot import labels, style

Target: TypeAlias = Axes | Iterable[Axes] | None

_CAPTION = "_kuramem_caption"
_LEGEND_ENTRY = "legend entry"
_MOST_STACKED = 3  # Panels, one above another, in the width of a journal's column.
_MOST_SCALE_LABELS = 10


def caption(figure: Figure) -> str:
    """Says in plain words what was last drawn on a figure, and of which model and patterns."""
    return labels.sentences(*caption_parts(figure))


def caption_parts(figure: Figure) -> list[str]:
    """Returns the pieces of a figure's caption, each of which is one or more whole sentences."""
    return list(getattr(figure, _CAPTION, []))


def is_divided(target: Target) -> bool:
    """Tells whether a caller has given several axes, and so counts on a number of panels."""
    return isinstance(target, Sized) and np.size(np.array(target, dtype=object)) > 1


class _Figure(Figure):  # type: ignore[misc]
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot is in use."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


class Canvas:
    """`count` panels in reading order. With `share`, they have one vertical scale.

    `cell` is the size of a panel in a new figure, in inches at the type size of `STYLE`.
    """

    def __init__(
        self,
        target: Target,
        count: int,
        *,
        share: bool = True,
        columns: int = 0,
        cell: tuple[float, float] | None = None,
    ) -> None:
        most = 4 if share and (count in (7, 8) or count > 9) else 3
        self.columns = columns or (2 if count == 4 else min(count, most))
        if target is None and cell is None and not columns and count <= _MOST_STACKED:
            self.columns = 1
        self._rows = math.ceil(count / self.columns)
        self._own, self._share, self._in_a_grid = target is None, share, True
        self._entries: dict[str, Line2D] = {}
        self.remarks: list[str] = []  # For the caption.
        # The values of an ordered key that a legend may list. A user's own legend needs entries.
        self.most_listed = 2 if self._own else 6
        if target is None:
            figure = _Figure(figsize=self._size(cell), constrained_layout=True)
            grid = figure.add_gridspec(self._rows, self.columns)
            self.axes: list[Axes] = [figure.add_subplot(grid[i]) for i in range(count)]
        else:
            self.axes = self._adopt(target, count)
        self.figure: Figure = self.axes[0].figure.figure  # This skips any subfigure.
        for ax in self.axes[1:] if share and self._in_a_grid else []:
            ax.sharey(self.axes[0])
        self.earlier_curves = sum(line.get_gid() == "curve" for line in self.axes[0].lines)

    def _size(self, cell: tuple[float, float] | None) -> tuple[float, float]:
        scale = style.scale()
        if cell is not None:
            return scale * cell[0] * self.columns, scale * cell[1] * self._rows
        width, height = rcParams["figure.figsize"]
        if self.columns > 1:
            width = max(width, scale * style.PAGE_WIDTH)
            height = min(height, scale * 0.35 + 0.8 * width / self.columns)
        elif self._rows > 1:
            height *= 0.72
        return width, height * self._rows

    def _adopt(self, target: Target, count: int) -> list[Axes]:
        axes = list(np.ravel(np.array(target, dtype=object)))
        if len(axes) == count:
            self._in_a_grid = count == 1
            return axes
        place = getattr(axes[0], "get_subplotspec", lambda: None)() if len(axes) == 1 else None
        if place is None:
            raise ValueError(
                f"this figure has {count} panel{'s' * (count > 1)}. Give as many axes or a single "
                "subplot, or choose fewer tasks with where="
            )
        grid = place.subgridspec(self._rows, self.columns)
        axes[0].set_subplotspec(grid[0])
        return [axes[0], *(axes[0].figure.add_subplot(grid[i]) for i in range(1, count))]

    def label(self, x: str, y: str) -> None:
        """Writes the axes' labels below and to the left of the panels."""
        room = 1.25 * self.characters()  # A label may reach into the gaps beside its panel.
        if self.columns > 1 and len(re.sub(r"\$.*?\$", "x", x)) > room:
            x = _in_two_lines(x)
        for i, ax in enumerate(self.axes):
            if i + self.columns >= len(self.axes) or not self._in_a_grid:
                ax.set_xlabel(x)
            if i % self.columns == 0 or not self._in_a_grid:
                ax.set_ylabel(y)
            elif self._share:
                ax.tick_params(labelleft=False)

    def explain(self, text: str, look: style.Look) -> None:
        """Adds an entry to the legend."""
        self._entries[text] = Line2D([], [], label=labels.typeset(text), gid=_LEGEND_ENTRY, **look)

    def colour_bar(
        self, image: ScalarMappable, label: str, ax: Axes | None = None, **options: object
    ) -> Colorbar:
        """Exactly as tall as its panel, which by default ends the first row."""
        ax = ax or self.axes[self.columns - 1 if self._in_a_grid else -1]
        width = style.points() * 0.8 / length(ax, "x")
        place = ax.inset_axes([1 + width, 0, width, 1])
        place.grid(False)
        bar = ax.figure.colorbar(image, cax=place, label=label, **options)
        place.tick_params(which="both", direction="out", left=False)
        return bar

    def colour_scale(self, colours: Sequence[Any], texts: Sequence[str], label: str) -> None:
        """A bar with a cell for each value of a key."""
        cells = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(colours))
        bar = self.colour_bar(cells, label)
        step = math.ceil(len(colours) / _MOST_SCALE_LABELS)
        bar.set_ticks(
            range(0, len(colours), step), labels=[labels.typeset(one) for one in texts[::step]]
        )
        bar.ax.tick_params(length=0)
        bar.ax.set_gid("scale")

    def remark(self, text: str) -> None:
        self.remarks.append(text)

    def characters(self) -> int:
        """About how many fit in a panel's title."""
        return int(length(self.axes[0], "x") / (0.55 * style.points("axes.titlesize")))

    def finish(self, title: str, note: str, texts: Sequence[str]) -> Figure:
        """Writes any `note` under a new figure, and keeps `texts` as its caption."""
        setattr(self.figure, _CAPTION, [text for text in texts if text])
        first = self.axes[0]
        if self._own:
            self._footer(note)
            if title:
                width = 72 * self.figure.get_figwidth() / (0.6 * style.points("figure.titlesize"))
                self.figure.suptitle(labels.wrap(title, int(width)))
            return self.figure
        if title and not first.get_title():
            first.set_title(labels.wrap(title, self.characters()))
        # As empty lines, the entries also reach any legend that the user makes later.
        known = {line.get_label() for line in first.lines}
        for entry in self._entries.values():
            if entry.get_label() not in known:
                first.add_line(entry)
        if self._entries:
            first.legend()
        return self.figure

    def _footer(self, note: str) -> None:
        """Puts the legend and the note below the panels, where they hide nothing."""
        figure, renderer = self.figure, FigureCanvasAgg(self.figure).get_renderer()

        def size(artist: Any) -> Any:  # noqa: ANN401
            return artist.get_window_extent(renderer).size * 72 / figure.dpi

        def above(height: float) -> Any:  # noqa: ANN401
            return offset_copy(figure.transFigure, figure, y=height, units="points")

        room = 72 * figure.get_figwidth()
        look = {"ha": "center", "va": "bottom", "size": "small", "color": style.ink(0.65)}
        height = 1.0
        if note:
            note = textwrap.fill(note, int(room / (0.48 * style.points())))
            height = size(figure.text(0.5, 0, note, transform=above(2), **look))[1] + 4
        if self._entries:
            characters = int(room / (0.58 * style.points("legend.fontsize"))) - 5
            names = list(self._entries)
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0}
            for rows in range(1, len(names) + 1):  # The fewest that fit.
                legend = figure.legend(
                    list(self._entries.values()),
                    [labels.wrap(text, characters) for text in names],
                    bbox_transform=above(height),
                    ncol=math.ceil(len(names) / rows),
                    **place,
                )
                if size(legend)[0] <= room or rows == len(names):
                    break
                legend.remove()
            height += size(legend)[1]
        # The layout leaves room for this label, but before matplotlib 3.7 never for a legend.
        figure.supxlabel(" ", fontsize=height)
        ticks = (text for text in self.axes[0].get_xticklabels() if text.get_rotation())
        height += self._rows * max((size(text)[1] - style.points() for text in ticks), default=0)
        figure.set_figheight(figure.get_figheight() + height / 72)


def _in_two_lines(text: str) -> str:
    """Breaks a label at the space nearest to its middle, but not within a formula."""
    spaces = [i for i, one in enumerate(text) if one == " " and text[:i].count("$") % 2 == 0]
    if not spaces:
        return text
    middle = min(spaces, key=lambda i: abs(2 * i - len(text)))
    return f"{text[:middle]}\n{text[middle + 1 :]}"


def length(ax: Axes, direction: str) -> float:
    """A panel's width along "x" or its height along "y", in points."""
    return float((ax.bbox.width if direction == "x" else ax.bbox.height) * 72 / ax.figure.dpi)


def say(ax: Axes, text: str) -> None:
    """Writes in the middle of an empty panel."""
    ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes)
