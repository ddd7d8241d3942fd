"""Turns what users give into a problem."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._native import Case

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = ArrayLike | FilePath

# A DataFrame with such a column is more than points in a plane, and is read as its CSV would be.
_TELLING_HEADERS = ("lat", "lon", "lng", "id", "service")


def make_case(points: Source | None, matrix: Source | None, options: Mapping[str, object]) -> Case:
    source = matrix if points is None else points
    if source is None or (points is not None and matrix is not None):
        raise ValueError("give either points or `matrix=`")
    # In this order, --priorities is set before --weights, which needs it.
    pairs = sorted((name, _as_text(value)) for name, value in options.items() if value is not None)
    if isinstance(source, str | os.PathLike):
        case = Case.from_file(source, pairs)
    elif matrix is not None:
        costs = _as_numbers(matrix, "the matrix")
        if costs.shape[0] != costs.shape[1]:
            raise ValueError(f"the matrix has {costs.shape[0]} rows and {costs.shape[1]} columns, and must be square")
        case = Case.from_matrix(costs, pairs)
    elif hasattr(source, "columns") and hasattr(source, "to_csv"):
        case = _from_frame(source, pairs)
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


def _from_frame(frame: Any, pairs: list[tuple[str, str]]) -> Case:
    headers = [str(header).strip().lower() for header in frame.columns]
    is_plain = (
        len(headers) <= 3
        and all(dtype.kind in "iuf" for dtype in frame.dtypes)
        and not any(header.startswith(_TELLING_HEADERS) for header in headers)
        and not any(name.endswith("_column") for name, _ in pairs)
    )
    if not is_plain:
        return Case.from_table(frame.to_csv(index=frame.index.name is not None), pairs)
    points = _as_numbers(frame, "the points")
    if set(headers) <= {"x", "y", "z"}:
        points = np.ascontiguousarray(points[:, np.argsort(headers)])
    return Case.from_points(points, pairs)
