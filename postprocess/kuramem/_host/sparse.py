"""Handles sparse weights as lists of elements, cuts any J to a graph, and multiplies by it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import Array

# An element is a weight of a sparse J, or a link. Its layout is km_element of kuramem/memory.h.
ELEMENT = np.dtype([("row", np.uint32), ("column", np.uint32), ("value", np.complex128)])
Links = tuple[Array, Array]  # A graph with its diagonal, as the indptr and the indices of a CSR.


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def elements(rows: Array, columns: Array, values: Array | complex) -> Array:
    listed = np.empty(len(rows), ELEMENT)
    listed["row"], listed["column"], listed["value"] = rows, columns, values
    return listed


def elements_of(matrix: Any) -> Array:  # noqa: ANN401
    """Returns the nonzero elements of a SciPy matrix, with duplicates summed."""
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return elements(_rows_of(matrix.indptr), matrix.indices, matrix.data)


def on_links(weights: Sequence[Array], links: Links) -> Array:
    """Returns the elements that a graph keeps of [elements], of [J], or of [A, C] for J = A C†."""
    n, rows, columns = len(links[0]) - 1, _rows_of(links[0]), links[1]
    left, *right = weights
    if left.dtype == ELEMENT:
        places = left["row"].astype(np.int64) * n + left["column"]
        return left[np.isin(places, rows * n + columns)]
    if not right:
        return elements(rows, columns, left[rows, columns])
    kept = elements(rows, columns, 0)
    for a, c in zip(left.T, right[0].T.conj(), strict=True):
        kept["value"] += a[rows] * c[columns]
    return kept


def multiply(weights: Sequence[Array], vectors: Array) -> Array:
    """Returns J times N × K vectors, from [elements], from [J], or from [A, C] for J = A C†."""
    left, *right = weights
    if left.dtype != ELEMENT:
        return np.asarray(left @ ((right[0].T @ vectors.conj()).conj() if right else vectors))
    products = np.zeros(vectors.shape[::-1], complex)
    for product, vector in zip(products, vectors.T, strict=True):
        terms = left["value"] * vector[left["column"]]
        product.real, product.imag = (
            np.bincount(left["row"], x, len(vectors)) for x in (terms.real, terms.imag)
        )
    return products.T


def _rows_of(starts: Array) -> Array:
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def matrix_of(links: Links) -> object:
    from scipy import sparse  # noqa: PLC0415

    starts, columns = links
    shape = (len(starts) - 1,) * 2
    matrix = sparse.csr_matrix((_rows_of(starts) != columns, columns, starts), shape, copy=True)
    matrix.eliminate_zeros()
    return matrix
