"""Gives each curve of a figure its colour, marker and dashes, and explains them in the legend."""

from collections.abc import Sequence

import pandas as pd

from kuramem import sweep
from kuramem.plot import labels, relevance, style
from kuramem.plot.canvas import Canvas
from kuramem.plot.series import (
    MAX_CURVES,
    SOURCE,
    Layout,
    distinction,
    files,
    is_level,
    lines,
    parts,
)
from kuramem.plot.studies import Studies
from kuramem.sweep import FILE

_MOST_IN_FULL = 6  # A legend of more curves explains their colours and their dashes apart.

_Entry = tuple[str, pd.DataFrame, style.Look]


class Curves:
    """Tells a figure's curves apart, by the keys of a layout's curves and by their file.

    The layout's dashed keys, the surrogate and a file beside a key have their own marker and
    dashes, and the other keys give the colour. Rows that lack the parameter `x` along the axis are
    curves of their own.
    """

    def __init__(
        self, canvas: Canvas, studies: Studies, rows: pd.DataFrame, layout: Layout, x: str = ""
    ) -> None:
        self._canvas, self._rows, self._x = canvas, rows, x
        self._keys = list(layout.curves) or files(rows)
        self._files = sweep.values(rows, FILE) if files(rows) and FILE not in self._keys else []
        self._dashed = list(layout.dashed) or [SOURCE] * (SOURCE in self._keys[:-1])
        self._coloured = [key for key in self._keys if key not in self._dashed]
        self._keys = [*self._coloured, *self._dashed] if layout.dashed else self._keys
        self._lines = _plain_first(lines(rows, x, *self._keys), rows)
        self._hues = _plain_first(lines(rows, x, *self._coloured), rows)
        self._dashes = parts(rows, *self._dashed) if self._dashed else []
        if self._dashed == [SOURCE]:
            self._dashes.sort(key=lambda part: part[SOURCE].iloc[0] == "surrogate")
        self._has_defaults = len(self._lines) > len(parts(rows, *self._keys))
        self._are_variants = self._has_defaults or len(self._coloured) > 1
        self._among = []
        if self._are_variants:
            self._among = [self._variant(line) for line in self._hues]
        elif self._coloured:
            # A value keeps its look from figure to figure, unless there are too many for that.
            key, everything = self._coloured[-1], studies.everything
            few = key in everything and everything[key].nunique() <= MAX_CURVES
            self._among = sweep.values(everything if few else rows, key)

    def of(self, panel: pd.DataFrame) -> list[tuple[pd.DataFrame, style.Look]]:
        """Returns the rows and the look of each curve in a panel."""
        found = lines(panel, self._x, *files(self._rows), *self._keys)
        return [(curve, self._look(curve) | self.strokes(curve)) for curve in found]

    def strokes(self, curve: pd.DataFrame) -> style.Look:
        """Returns what marks a curve's file, if its colour does not."""
        return style.strokes(self._files.index(curve[FILE].iloc[0])) if self._files else {}

    def explain(self, x: str, y: str, absent: str, changes: style.Look | None = None) -> None:
        """Fills the legend, which says `absent` of a curve that has no `y`."""
        rows, unsaid = self._rows, [FILE, *(["C", "P"] if x in ("C", "P") else [x])]
        changes, grey = changes or {}, {"color": style.ink(0.6)}
        plain = {"linestyle": "-", "marker": ""}
        on_scale = self._draw_scale()
        is_apart = on_scale or (self._are_crossed and len(self._lines) > _MOST_IN_FULL)
        if on_scale:
            lacking = [part for part in self._lines if part[y].isna().all()]
            entries = self._entries(lacking, self._keys, unsaid, changes)
        elif is_apart and self._dashed:
            entries = self._entries(self._hues, self._coloured, unsaid, changes | plain)
        else:
            look = (plain if self._files else {}) | changes
            entries = self._entries(self._lines, self._keys, unsaid, look)
        for part in self._dashes if is_apart else []:
            name = labels.describe(sweep.constants(part, self._dashed), rows)
            entries.append((name, part, self._look(part) | grey | changes))
        for part in parts(rows, FILE) if self._files else []:
            look = self.strokes(part) | {"color": style.ink()} | changes
            entries.append((distinction(part, rows, [FILE], unsaid[1:]), part, look))
        for name, part, look in entries:
            lack = "" if part[y].notna().any() else f" ({absent})"
            self._canvas.explain(name + lack, look)

    def _entries(
        self,
        curves: Sequence[pd.DataFrame],
        keys: Sequence[str],
        unsaid: Sequence[str],
        changes: style.Look,
    ) -> list[_Entry]:
        entries = []
        for part in curves:
            if is_level(part, self._x):
                name = distinction(part, self._rows, keys, [FILE])
                look = self._look(part) | {"marker": ""}
                entries += [(name, part, look)] * bool(name)
            elif keys:
                name = distinction(part, self._rows, keys, unsaid)
                entries.append((name, part, self._look(part) | changes))
        return entries

    @property
    def _are_crossed(self) -> bool:
        """Tells whether each kind of dashes means the same in every colour."""
        return len(self._dashes) <= 3 or self._dashed == [SOURCE]

    def _draw_scale(self) -> bool:
        """Gives an ordered key a colour bar, unless a legend says as much in less room."""
        if not self._coloured or self._are_variants or not self._are_crossed:
            return False
        (key,) = self._coloured
        if not (style.is_scale(key, self._among) and sweep.is_set(self._rows[key]).all()):
            return False
        found, skip = sweep.values(self._rows, key), self._canvas.earlier_curves
        if skip or len(found) <= self._canvas.most_listed:
            return False
        colours = [style.curve(key, value, self._among)["color"] for value in found]
        texts = [labels.value_text(key, value, found) for value in found]
        self._canvas.colour_scale(colours, texts, labels.axis_text(key))
        names = [
            distinction(part, self._rows, [key], [FILE, SOURCE, *self._dashed, self._x])
            for part in parts(self._rows, key)
        ]
        if any(", " in name for name in names):
            self._canvas.remark(f"The colours stand for {'; '.join(names)}.")
        return True

    def _variant(self, curve: pd.DataFrame) -> str:
        """Names a curve's colour. A built-in rule keeps its name, and so its look."""
        words = [
            f"{key}={curve[key].iloc[0]}" if sweep.may_lack(key) else str(curve[key].iloc[0])
            for key in self._coloured
            if sweep.is_set(curve[key]).any()
        ]
        name = " ".join(words)
        apart = self._has_defaults and is_level(curve, self._x) and name not in labels.RULES
        return f"{name} level" if apart else name

    def _look(self, curve: pd.DataFrame) -> style.Look:
        skip = self._canvas.earlier_curves
        if self._are_variants:
            look = style.curve("rule", self._variant(curve), self._among, skip)
        else:
            key = self._coloured[-1] if self._coloured else None
            look = style.curve(key, curve[key].iloc[0] if key else None, self._among, skip)
        if not self._dashed:
            return look
        kinds = self._dashes
        if not self._are_crossed:  # Each colour counts its own kinds of dashes.
            hue = next(part for part in self._hues if _agree(part, curve, self._coloured))
            kinds = parts(hue, *self._dashed)
        return look | style.strokes([_agree(one, curve, self._dashed) for one in kinds].index(True))


def _plain_first(curves: list[pd.DataFrame], rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Puts first the curves of the case that has none of the flaws which other cases have."""
    options = relevance.alternatives(rows)
    return sorted(curves, key=lambda curve: bool(curve[options].to_numpy().any()))


def _agree(first: pd.DataFrame, second: pd.DataFrame, keys: Sequence[str]) -> bool:
    return all(first[key].iloc[0] == second[key].iloc[0] for key in keys)
