"""Turns what users give into a problem."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._frames import Frame
from mtsp._native import Case

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = ArrayLike | FilePath


def make_case(points: Source | None, matrix: Source | None, options: Mapping[str, object]) -> Case:
    source = matrix if points is None else points
    if source is None or (points is not None and matrix is not None):
        raise ValueError("give either points or `matrix=`")
    # In this order, --priorities is set before --weights, which needs it.
    pairs = sorted((name, _as_text(value)) for name, value in options.items() if value is not None)
    if isinstance(source, str | os.PathLike):
        case = Case.from_file(source, pairs)
    elif (frame := Frame.of(source)) and (table := frame.to_case(pairs, is_matrix=matrix is not None)):
        case = table
    elif matrix is not None:
        costs = _as_numbers(matrix, "the matrix")
        if costs.shape[0] != costs.shape[1]:
            raise ValueError(f"the matrix has {costs.shape[0]} rows and {costs.shape[1]} columns, and must be square")
        case = Case.from_matrix(costs, pairs)
    else:
        case = Case.from_points(_as_numbers(source, "the points"), pairs)
    warn(case.warnings())
    return case


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _as_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(_as_text, value))
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def _as_numbers(values: object, what: str) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        array = np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must be rows of real numbers, all of one length: {error}") from None
    if array.ndim != 2:
        raise ValueError(f"{what} must have 2 dimensions, not the shape {array.shape}")
    return array
