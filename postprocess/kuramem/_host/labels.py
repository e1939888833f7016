"""Places the rows and columns of a DataFrame or a DataArray by their labels."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from . import Refusal, Warn

Labels = Sequence[Hashable]


def labels_of(matrix: Any) -> tuple[Labels, Labels] | None:  # noqa: ANN401
    """Returns the labels of the rows and of the columns, if a DataFrame or a DataArray has both."""
    if hasattr(matrix, "index") and hasattr(matrix, "columns"):
        return list(matrix.index), list(matrix.columns)
    indexes = getattr(matrix, "indexes", {})
    axes = [list(indexes[dim]) for dim in getattr(matrix, "dims", ()) if indexes and dim in indexes]
    return (axes[0], axes[1]) if len(axes) == 2 else None


def row_order(rows: Labels, columns: Labels, name: str, warn: Warn) -> list[int] | None:
    """Returns the row that has each column's label, or None if the rows keep their order.

    km_labels_place does this for files, and a test holds the two equal.
    """
    is_loose = not set(rows) <= set(columns) or _repeat_in_other_spellings(rows, columns)
    row_keys = list(map(_normalised, rows)) if is_loose else rows
    column_keys = list(map(_normalised, columns)) if is_loose else columns
    counts = Counter(row_keys) | Counter(column_keys)
    repeated = [label for label, count in counts.items() if count > 1]
    if row_keys == column_keys:
        if repeated:
            warn(f"{name}: the label '{repeated[0]}' is repeated, so rows are taken in order")
        return None
    if not repeated and len(counts) == len(rows):
        row_of = {label: row for row, label in enumerate(row_keys)}
        return [row_of[label] for label in column_keys]
    if _are_only_numbered(row_keys, column_keys):
        return None
    known = set(column_keys)
    unknown = [label for label, key in zip(rows, row_keys, strict=True) if key not in known]
    fault = (
        f"'{unknown[0]}' labels a row but no column" if unknown else f"'{repeated[0]}' is repeated"
    )
    raise Refusal(
        f"{name}: the labels of the rows and the columns do not match: {fault}. "
        f"Give both the same labels, in any order, or drop them with .to_numpy()"
    )


def matching_order(labels: Labels, wanted: Labels, name: str, warn: Warn) -> list[int] | None:
    """Acts as `row_order`, but takes labels that have nothing in common in their order."""
    if set(map(_normalised, labels)).isdisjoint(map(_normalised, wanted)):
        if not _are_only_numbered(labels, wanted):
            warn(
                f"{name}: labels such as '{labels[0]}' and '{wanted[0]}' have nothing in common, "
                "so they are taken in order. Make them agree, or drop them with .to_numpy()"
            )
        return None
    return row_order(labels, wanted, name, warn)


def numbered_order(labels: Labels, name: str, warn: Warn) -> list[int] | None:
    """Returns the place of each oscillator, if the labels are their numbers in another order."""
    place = {_normalised(label): k for k, label in enumerate(labels)}
    first = 0 if "0" in place else 1
    order = [place.get(str(first + k), -1) for k in range(len(labels))]
    if -1 in order or order == sorted(order):
        return None
    warn(
        f"{name}: its labels are the numbers of the oscillators in another order, so it is sorted "
        "by them. Sort it yourself, or keep its order with .to_numpy()"
    )
    return order


def _normalised(label: Hashable) -> str:
    """Returns one spelling for the forms that pandas and R may give a label on one axis only.

    So 12, "12", 12.0 and "X12" are equal, and so are "a b" and "a.b".
    """
    text = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    text = re.sub(r"^[XV](?=\d)", "", text)
    try:
        number = float(text)
    except ValueError:
        return re.sub(r"[\W_]", ".", text.lower())
    if not abs(number) < 2**53 or "_" in text:  # float() takes 1_2 for 12.
        return text.replace("_", ".").lower()
    return f"{number:.{17 if number.is_integer() else 7}g}"


def _repeat_in_other_spellings(rows: Labels, columns: Labels) -> bool:
    """Tells whether a row's label is repeated, and the columns differ only in their spelling."""
    if len(set(rows)) == len(rows) or rows == columns:
        return False
    return list(map(_normalised, rows)) == list(map(_normalised, columns))


def _are_only_numbered(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> bool:
    """Tells whether labels only number the positions.

    They do if both axes count up, as row1… and col1… do, or if one has plain numbers that count up
    and shares no label with the other.
    """
    stems = [_stem_of_count(labels) for labels in (rows, columns)]
    return None not in stems or ("" in stems and set(rows).isdisjoint(columns))


def _stem_of_count(labels: Sequence[Hashable]) -> str | None:
    """Returns the prefix of labels that count up from 0 or from 1, and None for other labels."""
    texts = [re.sub(r"(?<!\d)0+(?=\d+$)", "", str(label)) for label in labels]
    first = re.fullmatch(r"(\D*)([01])", texts[0])
    if first and texts == [f"{first[1]}{int(first[2]) + k}" for k in range(len(texts))]:
        return first[1]
    return None
