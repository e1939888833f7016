"""Gives each key of a figure its place: an axis, the curves, the panels, or the title."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kuramem import _steps, sweep
from kuramem.plot import conditions, labels, measures, relevance, style, transients
from kuramem.plot.canvas import Canvas, Target
from kuramem.plot.labels import sentences
from kuramem.plot.scales import Placement
from kuramem.plot.studies import Studies
from kuramem.sweep import FILE

MAX_PANELS = 12
MAX_CURVES = 20
SOURCE = "patterns.source"
SIZES = ("N", "patterns.size")
_MAX_MARKERS = 25


@dataclass(frozen=True)
class Layout:
    """The keys of the curves and of the panels. Those of `split` need separate figures."""

    curves: Sequence[str]
    panel: str | None
    split: Sequence[str]
    more_panels: Sequence[str] = ()  # These keys divide each value of `panel` further.
    dashed: Sequence[str] = ()  # These keys of `curves` give the dashes, and not the colour.

    @property
    def panels(self) -> list[str]:
        return [*filter(None, [self.panel]), *self.more_panels]

    @classmethod
    def of(cls, rows: pd.DataFrame, curves: Sequence[str], rest: Sequence[str]) -> "Layout":
        """A parameter that only some rules take makes variants of those, and stays with them."""
        parameters = sweep.partial(rows, [*curves, *rest])
        owners = [key for key in sweep.owners(rows, parameters) if key in (*curves, *rest)]
        if {*owners, *parameters} & set(curves):
            curves = [*(key for key in curves if key not in (*owners, *parameters)), *owners]
            curves += parameters
        else:  # The titles name an owner that follows from them.
            owners = [key for key in owners if not sweep.varies_within(rows, parameters, key).any()]
        rest = [key for key in rest if key not in (*curves, *owners)]
        return cls(curves, rest[0] if rest else None, rest[1:])

    @classmethod
    def side_by_side(cls, rows: pd.DataFrame, *axes: str) -> "Layout":
        """Gives each file a panel, for figures that cannot overlay several."""
        return cls.of(rows, [], [*files(rows), *sweep.other_dimensions(rows, *axes)])

    def with_owner(self, rows: pd.DataFrame) -> "Layout":
        """Joins panels of which some ignore the key of the curves, so that the legend is true."""
        for key in self.curves:
            is_owned = relevance.owner(key) == self.panel
            if self.panel and is_owned and not relevance.acts(rows, key).all():
                return replace(self, curves=[self.panel, *self.curves], panel=None)
        return self

    def fit(
        self, rows: pd.DataFrame, ready: pd.Series, most_curves: int = MAX_CURVES
    ) -> tuple[pd.DataFrame, str]:
        """The rows of the first figure that has any `ready`, and what it has no room for."""
        numbers = sweep.group_numbers(rows, self.split)
        rows = rows[numbers == numbers[ready.idxmax()]]
        idle = [key for key in self.panels if not relevance.acts(rows, key).any()]
        rows = relevance.without_repeats(rows, [*self.curves, *idle])
        rows, fewer_panels = thin(rows, self.panel, MAX_PANELS)
        rows, fewer_curves = thin(rows, self.curves[-1] if self.curves else None, most_curves)
        return rows, sentences(fewer_panels, fewer_curves)


def files(rows: pd.DataFrame) -> list[str]:
    """The key of the files, if the rows are of several."""
    return sweep.varying(rows, [FILE]) if FILE in rows else []


def check_keys(rows: pd.DataFrame, *keys: str | None) -> None:
    for key in keys:
        if key is not None and key not in sweep.keys(rows):
            swept = ", ".join(sweep.varying(rows, sweep.keys(rows))) or "none"
            raise ValueError(f"cannot draw along '{key}'. The keys that vary here: {swept}")


def by_resolution(rows: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """The keys that make the best axis first: σ, then the numbers with the most values."""
    return sorted(
        keys, key=lambda key: (key != "sigma", not is_ordered(rows, key), -rows[key].nunique())
    )


def is_ordered(rows: pd.DataFrame, key: str) -> bool:
    """Whether a line may join a key's values. Nothing lies between two words."""
    return sweep.is_number(rows, key) or key == "patterns.size"


def thin(rows: pd.DataFrame, key: str | None, limit: int) -> tuple[pd.DataFrame, str]:
    """The rows of at most `limit` values of a key, and a sentence if any were left out."""
    if key is None or len(found := sweep.values(rows, key)) <= limit:
        return rows, ""
    note = f"Only {limit} of the {len(found)} values of {labels.key_text(key)} are drawn."
    return rows[rows[key].isin(sweep.spread(found, limit))], note


def parts(rows: pd.DataFrame, *keys: str | None) -> list[pd.DataFrame]:
    """The rows of each combination of keys, in the order of their values."""
    found = [rows]
    for key in filter(None, keys):
        found = [part[part[key] == value] for part in found for value in sweep.values(part, key)]
    return found


def is_level(curve: pd.DataFrame, x: str) -> bool:
    """Whether rows lack the parameter along the axis."""
    return sweep.may_lack(x) and not sweep.is_set(curve[x]).any()


def lines(rows: pd.DataFrame, x: str, *keys: str) -> list[pd.DataFrame]:
    """Splits rows as `parts` does. In each part, rows that lack `x` come first, on their own."""
    found = parts(rows, *keys)
    if not sweep.may_lack(x):
        return found
    return [line for part in found for _, line in part.groupby(sweep.is_set(part[x]))]


def joins(rows: pd.DataFrame, x: str) -> style.Look:
    return {} if is_ordered(rows, x) else {"linestyle": "none"}


def distinction(
    part: pd.DataFrame, whole: pd.DataFrame, keys: Sequence[str], unsaid: Sequence[str] = ()
) -> str:
    """Names the part of a figure that has one value of `keys`, and all that follows from that."""
    differing = sweep.varying(whole, sweep.keys(whole))
    following = [key for key in differing if key not in unsaid and not key.startswith("search.")]
    settings = sweep.constants(part, [*keys, *following])
    if "C" in keys or (FILE in keys and "C" in settings):
        settings.pop("P", None)  # P follows from C, and legends are narrow.
    return labels.describe(settings, whole)


def panels(
    target: Target, rows: pd.DataFrame, layout: Layout, share: bool = True
) -> tuple[Canvas, list[tuple[Axes, pd.DataFrame]]]:
    """Returns a canvas with the titled panels of a layout, and each panel's rows."""
    contents = parts(rows, *layout.panels)
    canvas = Canvas(target, len(contents), share=share)
    if len(contents) > 1:
        entitle(canvas, [distinction(part, rows, layout.panels) for part in contents])
    return canvas, list(zip(canvas.axes, contents, strict=True))


def entitle(canvas: Canvas, titles: Sequence[str]) -> None:
    for letter, ax, title in zip(ascii_lowercase, canvas.axes, titles, strict=False):
        ax.set_title(f"({letter}) {labels.wrap(title, canvas.characters() - 4)}")


def placed(rows: pd.DataFrame, key: str, place: Placement) -> pd.DataFrame:
    """Adds each row's place `x`, and marks the rows whose 0 stands for a word, such as "exact"."""
    return rows.assign(x=place(rows[key]), is_apart=(rows[key] == 0) & (key in sweep.ZERO_MEANS))


def draw_curve(
    ax: Axes, curve: pd.DataFrame, y: str, look: style.Look, changes: style.Look | None = None
) -> None:
    """Draws column `y` against `x`, with its `error` and transients. A level takes no `changes`."""
    curve = curve.sort_values("x")
    if "is_apart" in curve and curve["is_apart"].any() and not curve["is_apart"].all():
        # Nothing lies between the numbers and a word, so no line joins them.
        for _, part in curve.groupby("is_apart"):
            draw_curve(ax, part, y, look, changes)
        return
    x, mean, error = (curve[column].to_numpy(float) for column in ("x", y, "error"))
    low, high = mean - error, mean + error
    transient = curve["transient"].to_numpy(bool, na_value=False) & np.isfinite(mean)
    if np.isnan(x).all():  # It lacks the parameter along the axis, and holds for any value.
        if np.isfinite(high[0]):
            ax.axhspan(low[0], high[0], color=look["color"], alpha=0.2, linewidth=0)
        if np.isfinite(mean[0]):
            ax.axhline(mean[0], gid="curve", **(look | {"marker": ""}))
        if transient[0]:  # At the end, where it does not pass for a point.
            transients.mark(ax, [0.02], mean[:1], look, transform=ax.get_yaxis_transform())
        return
    look = look | (changes or {})
    # A point with no neighbour to join gets a bar in place of the band.
    joinable = np.pad(np.isfinite(high) & (look["linestyle"] != "none"), 1)
    joined = joinable[1:-1] & (joinable[:-2] | joinable[2:])
    ax.fill_between(x, low, high, where=joined, color=look["color"], alpha=0.2, linewidth=0)
    alone = np.isfinite(high) & ~joined
    ax.vlines(x[alone], low[alone], high[alone], color=look["color"], linewidth=0.8)
    transients.mark(ax, x[transient], mean[transient], look)
    every = measures.stride(len(x), _MAX_MARKERS) if np.isfinite(mean).all() else 1
    ax.plot(x, mean, markevery=every, gid="curve", **look)


def unlabelled(rows: pd.DataFrame, x: str, layout: Layout) -> str:
    """Names the keys that change within the figure, but follow from no legend's or title's keys."""
    same = ("C", "P") if x in ("C", "P") else (x,)
    hidden = [key for key in sweep.varying(rows, sweep.keys(rows)) if key not in same]
    named = [*layout.curves, *files(rows), *layout.panels]
    hidden = [key for key in hidden if sweep.varies_within(rows, named, key).any()]
    hidden = [key for key in hidden if rows[key][relevance.acts(rows, key)].nunique() > 1]
    names = ", ".join(labels.key_text(key) for key in hidden)
    return f"Changing along with the keys shown: {names}." if hidden else ""


def levels(rows: pd.DataFrame, x: str) -> str:
    if not sweep.partial(rows, [x]):
        return ""
    if x in sweep.GRAPH_KEYS:
        return f"A level line is of a kind of graph that has no {labels.key_text(x)}."
    return (
        f"A level line is of a setting in which no function takes {labels.key_text(x)}, or in "
        "which it is unset, at its function's default."
    )


def unfinished(points: pd.DataFrame) -> str:
    missing = (points["seeds"] == 0).sum()
    return f"{missing} of {len(points)} points are not finished." if missing else ""


def finish(
    canvas: Canvas,
    studies: Studies,
    rows: pd.DataFrame,
    *meaning: str,
    shown: Studies | None = None,
) -> Figure:
    """Gives a figure of these rows its title, its conditions and its caption.

    The title names the keys of the rows that vary in the study, but not in the figure.
    The conditions are those of the tasks `shown`, which by default are the ones behind the rows.
    """
    shown, everything = shown or studies.behind(rows), studies.everything
    if "search.key" in everything and _steps.is_step(shown.tasks).all():
        # Each other search sets a key of its own, which the title need not list as off.
        everything = everything[everything["search.key"].isin(shown.tasks["search.key"])]
    keys = [key for key in (*sweep.keys(rows), "seed") if key in rows and key in everything]
    title = labels.describe(sweep.constants(rows, sweep.varying(everything, keys)), everything)
    texts = [title and f"{title}.", *meaning, *canvas.remarks, *conditions.in_words(shown)]
    return canvas.finish(title, conditions.in_brief(shown) if studies.has_footer else "", texts)
