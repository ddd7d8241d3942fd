"""Turns what users give into a problem."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._errors import InputError
from mtsp._frames import Frame
from mtsp._model import Stop, frame_of_fleet, frame_of_stops, skills_cell
from mtsp._native import Case
from mtsp._options import FilePath, Table

Source: TypeAlias = ArrayLike | FilePath | Sequence[Stop] | Table
_Part: TypeAlias = tuple[str, bytes] | NDArray[np.float64]

# The keywords that take a value for each stop.
_COLUMNS = ("service", "demand", "earliest", "latest", "requires")


def make_case(points: Source | None, matrix: Source | None, given: Mapping[str, object]) -> Case:
    source = matrix if points is None else points
    if source is None:
        raise InputError("give either points or `matrix=`, or both")
    options = {name: value for name, value in given.items() if value is not None}
    columns = {name: options.pop(name) for name in _COLUMNS if name in options}
    is_latlon = bool(options.pop("latlon", False))
    fleet = None if isinstance(options.get("fleet", ""), str | os.PathLike) else options.pop("fleet")
    is_joined = matrix is not None and (points is not None or bool(columns))
    if is_joined and isinstance(matrix, str | os.PathLike):
        options["matrix"], matrix = matrix, None
    # In this order each option is set after the one that it needs, as `weights` after `priorities`.
    pairs = [(name, _setting(name, options[name])) for name in sorted(options)]
    if is_joined or columns or is_latlon or fleet is not None or frame_of_stops(points):
        costs = None if matrix is None else _costs(matrix)
        stops = costs if points is None and not columns and costs is not None else None
        case = Case.from_parts(
            _stops(points, columns, is_latlon) if stops is None else stops,
            costs if stops is None else None,
            None if fleet is None else _fleet(fleet),
            pairs,
        )
    elif isinstance(source, str | os.PathLike):
        case = Case.from_file(source, pairs)
    elif (frame := Frame.of(source)) and (table := frame.to_case(pairs, is_matrix=matrix is not None)):
        case = table
    elif matrix is not None:
        case = Case.from_matrix(_square(matrix), pairs)
    else:
        case = Case.from_points(_as_numbers(source, "the points"), pairs)
    return case


def _file(path: FilePath) -> _Part:
    try:
        return os.fspath(path), Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None


def _square(matrix: object, what: str = "the matrix") -> NDArray[np.float64]:
    costs = _as_numbers(matrix, what)
    if costs.shape[0] != costs.shape[1]:
        raise InputError(f"{what} has {costs.shape[0]} rows and {costs.shape[1]} columns, and must be square")
    return costs


def _costs(matrix: Source) -> _Part:
    if isinstance(matrix, str | os.PathLike):
        return _file(matrix)
    frame = Frame.of(matrix)
    return ("the matrix", frame.to_matrix_csv().encode()) if frame else _square(matrix)


def _stops(points: Source | None, columns: Mapping[str, object], is_latlon: bool) -> _Part:
    """A table of the points, with a column for each keyword."""
    if isinstance(points, str | os.PathLike):
        if columns or is_latlon:
            raise InputError("the values of a file's stops are its own columns, and cannot be keywords")
        return _file(points)
    frame = frame_of_stops(points) or Frame.of(points)
    table: dict[str, Sequence[object]] = {}
    if frame is None and points is not None:
        array = _as_numbers(points, "the points")
        if array.shape[1] not in ((2,) if is_latlon else (2, 3)):
            raise InputError(f"a point cannot have {array.shape[1]} coordinates")
        table = dict(zip(("lat", "lon") if is_latlon else "xyz", array.T.tolist(), strict=False))
    for name, values in columns.items():
        kinds = values.items() if isinstance(values, Mapping) else [("", values)]
        for kind, cells in kinds:
            if isinstance(cells, str) or not isinstance(cells, Iterable):
                raise InputError(f"`{name}` needs a value for each stop")
            table[f"{name}_{kind}".rstrip("_")] = [skills_cell(cell) for cell in cells]
    frame = frame or Frame([], [], None)
    whole = Frame([*frame.headers, *table], [*frame.columns, *map(list, table.values())], frame.labels)
    for header, cells in zip(whole.headers, whole.columns, strict=True):
        if len(cells) != len(whole.columns[0]) or (header in table and header in frame.headers):
            raise InputError(
                f"`{header}` must be given once, with a value for each of the {len(whole.columns[0])} stops"
            )
    return "the stops", whole.to_csv().encode()


def _fleet(fleet: object) -> str:
    frame = frame_of_fleet(fleet)
    # A column of ids with a gap in it has become floats.
    columns = [
        [
            int(cell) if isinstance(cell, float) and cell.is_integer() and header.lower() in ("start", "end") else cell
            for cell in column
        ]
        for header, column in zip(frame.headers, frame.columns, strict=True)
    ]
    return Frame(frame.headers, columns, frame.labels).to_csv()


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _setting(name: str, value: object) -> str | NDArray[np.float64]:
    if name == "population" and isinstance(value, tuple | list | np.ndarray):
        raise InputError("`population` is a number of members\nhelp: give chromosomes as `first_population=`")
    if name == "priorities" and not isinstance(value, str | os.PathLike):
        return _square(value, "the matrix of priorities")
    return _as_text(value)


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
        raise InputError(f"{what} must be rows of real numbers, all of one length: {error}") from None
    if array.ndim != 2:
        raise InputError(f"{what} must have 2 dimensions, not the shape {array.shape}")
    return array
