"""Checks on the figures of a fleet problem, whose errors name the field at fault."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

NO_ARC = 2**31 - 1
LARGEST = NO_ARC - 1


def checked_matrix(name: str, values: ArrayLike) -> np.ndarray:
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a square matrix, but its rows differ") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    if matrix.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold only whole numbers from 0 to {NO_ARC}")
    if matrix.dtype.kind == "f":
        matrix = np.where(matrix == np.inf, np.float64(NO_ARC), matrix)
        _refuse_cells(name, matrix, matrix != np.rint(matrix))
    if matrix.min() < 0 or (matrix.dtype != np.int32 and int(matrix.max()) > NO_ARC):
        _refuse_cells(name, matrix, (matrix < 0) | (matrix > NO_ARC))
    matrix = np.ascontiguousarray(matrix, np.int32).view()
    matrix.flags.writeable = False
    return matrix


def _refuse_cells(name: str, matrix: np.ndarray, wrong: np.ndarray) -> None:
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise ValueError(
            f"{name}[{row}][{column}] must be a whole number from 0 to {NO_ARC}, "
            f"not {matrix[row, column]}"
        )


def checked_figure(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_whole = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if is_whole and least <= value <= LARGEST:
        return int(value)
    raise ValueError(f"{name} must be a whole number from {least} to {LARGEST}, not {value!r:.40}")


def checked_list(name: str, values: Any, items: str) -> tuple[Any, ...]:
    if not isinstance(values, Iterable) or isinstance(values, str | Mapping):
        raise ValueError(f"{name} must be a list of {items}, not {values!r:.40}")
    return tuple(values)


def checked_indexes(name: str, values: Any) -> tuple[int, ...]:
    listed = checked_list(name, values, "whole numbers")
    return tuple(checked_figure(f"each of {name}", value) for value in listed)


def check_figures(owner: Any, names: tuple[str, ...], optional: tuple[str, ...]) -> None:
    for name in names + optional:
        value = getattr(owner, name)
        if value is not None or name not in optional:
            object.__setattr__(owner, name, checked_figure(name, value))
    if owner.latest is not None and owner.latest < owner.earliest:
        raise ValueError(f"latest ({owner.latest}) is before earliest ({owner.earliest})")


def check_type(owner: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise ValueError(f"{owner} must be a {kind.__name__}, not a {type(value).__name__}")


def check_below(owner: str, what: str, indexes: Iterable[int], count: int) -> None:
    for index in indexes:
        if index >= count:
            raise ValueError(f"{owner} has {what} {index}; {what}s are 0 to {count - 1}")
