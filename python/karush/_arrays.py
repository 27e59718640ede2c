"""Checks users' vectors and matrices, of any layout and real type, and copies them as doubles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
# What NumPy makes an array of, or a SciPy sparse matrix or array.
MatrixLike = Any

# A limit of this size or more is infinite.
INFINITE = 1e20
NO_INDICES: Indices = np.empty(0, np.int64)


class Triplets(NamedTuple):
    """A matrix by its entries. Those in one place are summed."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Array


def is_sparse(data: object) -> bool:
    return hasattr(data, "tocoo")


def doubles(name: str, data: MatrixLike) -> Array:
    """A dense copy, of the same shape."""
    if type(data) is not np.ndarray:
        if is_sparse(data):
            data = data.toarray()
        elif isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
            raise ValueError(f"{name} has masked entries")
        try:
            data = np.asarray(data)
        except ValueError as error:
            raise ValueError(f"{name} is not an array: {error}") from None
    kind = data.dtype.kind
    if kind == "O":
        # NumPy would read None as NaN, and text as a number.
        for entry in data.flat:
            if not hasattr(entry, "__float__") or np.iscomplexobj(entry):
                raise TypeError(f"{name} must hold real numbers, but has {entry!r}")
    elif kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, but is of the type {data.dtype}")
    return data.astype(np.float64, order="C")


def vector(name: str, data: MatrixLike, length: int | None = None) -> Array:
    """A copy of a vector, a single row or column, or a number."""
    array = doubles(name, data)
    if array.ndim != 1:
        if array.size != max(array.shape, default=1) and array.size != 0:
            raise ValueError(f"{name} must be a vector, but has the shape {array.shape}")
        array = array.ravel()
    if length is not None and len(array) != length:
        raise ValueError(f"{name} must have {length} entries, but has {len(array)}")
    return array


def finite(name: str, data: MatrixLike, length: int | None = None) -> Array:
    array = vector(name, data, length)
    require(name, array, np.isfinite(array), "finite")
    return array


def limits(name: str, data: MatrixLike, length: int, absent: float) -> Array:
    """Lower or upper limits, as `absent` is −∞ or ∞. One number stands for all."""
    array = vector(name, absent if data is None else data)
    if len(array) != length:
        is_number = data is None or np.ndim(data) == 0
        array = np.full(length, array[0]) if is_number else vector(name, array, length)
    if absent < 0:
        require(name, array, array < INFINITE, "less than 1e20")
    else:
        require(name, array, array > -INFINITE, "more than -1e20")
    return array


def require(name: str, array: Array, holds: NDArray[np.bool_], expected: str) -> None:
    if np.count_nonzero(holds) < len(holds):
        index = np.argmin(holds)
        raise ValueError(f"{name}[{index}] is {array[index]}, but must be {expected}")


def triplets(name: str, data: MatrixLike, width: int, keep_zeros: bool = False) -> Triplets:
    """A matrix with this many columns. A vector is one row.

    A sparse matrix always keeps the zeros that it stores.
    """
    if is_sparse(data):
        stored = data.reshape(1, -1).tocoo() if data.ndim == 1 else data.tocoo()
        shape, rows, columns = stored.shape, stored.row, stored.col
        values = doubles(name, stored.data)
    else:
        dense = doubles(name, data)
        dense = dense.reshape(0, width) if dense.shape == (0,) else np.atleast_2d(dense)
        places = np.nonzero(np.ones(dense.shape, bool) if keep_zeros else dense)
        shape, rows, columns, values = dense.shape, places[0], places[1], dense[places]
    if shape[1:] != (width,):
        raise ValueError(f"{name} must have {width} columns, but has the shape {shape}")
    return Triplets(shape, rows.astype(np.int64), columns.astype(np.int64), values)


def finite_triplets(name: str, data: MatrixLike, width: int) -> Triplets:
    matrix = triplets(name, data, width)
    for index in np.flatnonzero(~np.isfinite(matrix.values))[:1]:
        place = f"{name}[{matrix.rows[index]}, {matrix.columns[index]}]"
        raise ValueError(f"{place} is {matrix.values[index]}, but must be finite")
    return matrix


def empty(height: int, width: int) -> Triplets:
    return Triplets((height, width), NO_INDICES, NO_INDICES, np.empty(0))


def added(shape: tuple[int, int], terms: Sequence[Triplets]) -> Triplets:
    terms = [empty(*shape), *terms]
    return Triplets(
        shape,
        np.concatenate([term.rows for term in terms]),
        np.concatenate([term.columns for term in terms]),
        np.concatenate([term.values for term in terms]),
    )


def stacked(width: int, blocks: Sequence[Triplets]) -> Triplets:
    """The blocks, one above the other."""
    height, moved = 0, []
    for block in blocks:
        moved.append(block._replace(rows=block.rows + height))
        height += block.shape[0]
    return added((height, width), moved)
