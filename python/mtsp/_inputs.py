"""Turns what users give into a problem."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._errors import InputError
from mtsp._frames import Frame, Pairs
from mtsp._model import Salesman, Stop, Travel
from mtsp._native import Case
from mtsp._options import FilePath, Table
from mtsp._plain import PlainStop, first_day, has_unit, plain_salesman, plain_stop

_Costs: TypeAlias = ArrayLike | FilePath | Table | Travel
Source: TypeAlias = _Costs | Sequence[Stop] | Mapping[str, _Costs]
_Matrix: TypeAlias = NDArray[np.float64]
_Part: TypeAlias = tuple[str, bytes] | _Matrix | tuple[_Matrix, _Matrix] | list[PlainStop]
_Item = TypeVar("_Item")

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
    if (
        is_joined
        or isinstance(matrix, Mapping | Travel)
        or columns
        or is_latlon
        or fleet is not None
        or _all_of(Stop, points)
    ):
        return _joined(points, matrix, fleet, columns, is_latlon, options)
    pairs = as_pairs(options)
    if isinstance(source, str | os.PathLike):
        case = Case.from_file(source, pairs)
    elif (frame := Frame.of(source)) and (table := frame.to_case(pairs, is_matrix=matrix is not None)):
        case = table
    elif matrix is not None:
        case = Case.from_matrix(_square(matrix), pairs)
    else:
        case = Case.from_points(_as_numbers(source, "the points"), pairs)
    return case


def _joined(
    points: Source | None,
    matrix: Source | None,
    fleet: object,
    columns: Mapping[str, object],
    is_latlon: bool,
    options: dict[str, object],
) -> Case:
    """A problem of several parts. Only a file and a DataFrame are read; the rest goes in as it is."""
    by_profile = matrix if isinstance(matrix, Mapping) else {} if matrix is None else {"": matrix}
    costs, frame = [(str(name), _costs(own)) for name, own in sorted(by_profile.items())], Frame.of(points)
    stops: _Part | None = None
    if isinstance(points, str | os.PathLike):
        if columns or is_latlon:
            raise InputError("the values of a file's stops are its own columns, and cannot be keywords")
        stops = _file(points)
    elif frame:
        stops = _table(frame, columns)
        bare = [f"stops.{name}=plain" for name in ("service", "earliest", "latest") if name in columns]
        options["unit"] = [*bare, options["unit"]] if "unit" in options else bare or None
    elif points is None and not columns:
        if isinstance(matrix, Mapping):
            raise InputError("a matrix for each profile needs the stops too, such as a list of mtsp.Stop")
        [(_, stops)], costs = costs, []
    rows = _typed_stops(points, columns, is_latlon) if stops is None else []
    salesmen = _all_of(Salesman, fleet)
    parts = [*rows, *map(vars, salesmen), *(vars(own) for salesman in salesmen for own in salesman.breaks)]
    day = first_day(own.get(end) for own in parts for end in ("earliest", "latest", "release", "windows"))
    if any(has_unit(row.get("service")) for row in rows):
        options["service_unit"] = "minutes"
    typed_fleet = [plain_salesman(number, own, day) for number, own in enumerate(salesmen, 1)]
    return Case.from_parts(
        [plain_stop(index, row, day) for index, row in enumerate(rows)] if stops is None else stops,
        costs,
        typed_fleet or (None if fleet is None else _fleet_table(fleet)),
        as_pairs(options),
    )


def as_pairs(options: Mapping[str, object]) -> Pairs:
    """Each option comes after the one that it needs, and a settings file and a plan fill what is left."""
    names = sorted(options, key=lambda name: (name == "saved_with", name == "settings", name))
    return [(name, _setting(name, options[name])) for name in names if options[name] is not None]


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
    if isinstance(matrix, Travel):
        return _square(matrix.durations, "the durations"), _square(matrix.distances, "the distances")
    frame = Frame.of(matrix)
    return ("the matrix", frame.to_matrix_csv().encode()) if frame else _square(matrix)


def _per_stop(name: str, values: object, count: int | None) -> list[object]:
    """The values of a keyword. Those for several kinds of load become a mapping for each stop."""
    if isinstance(values, Mapping) and name == "demand":
        kinds = [_per_stop(f"{name}_{kind}", own, count) for kind, own in values.items()]
        return [dict(zip(values, amounts, strict=True)) for amounts in zip(*kinds, strict=False)]
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"`{name}` needs a value for each stop")
    cells = list(values)
    if count not in (None, len(cells)):
        raise InputError(f"`{name}` must be given once, with a value for each of the {count} stops")
    return cells


def _typed_stops(points: Source | None, columns: Mapping[str, object], is_latlon: bool) -> list[dict[str, object]]:
    """The fields of each stop, from a Stop or an array, and from the keywords."""
    rows: list[dict[str, object]] = []
    if stops := _all_of(Stop, points):
        rows = [{name: own for name, own in vars(stop).items() if own is not None} for stop in stops]
    elif points is not None:
        array = _as_numbers(points, "the points")
        if array.shape[1] not in ((2,) if is_latlon else (2, 3)):
            raise InputError(f"a point cannot have {array.shape[1]} coordinates")
        rows = [dict(zip(("lat", "lon") if is_latlon else "xyz", point, strict=False)) for point in array.tolist()]
    for name, values in columns.items():
        cells = _per_stop(name, values, len(rows) or None)
        rows = rows or [{} for _ in cells]
        if any(name in row for row in rows):
            raise InputError(f"`{name}` must be given once, with a value for each of the {len(rows)} stops")
        for row, cell in zip(rows, cells, strict=False):
            row[name] = cell
    return rows


def _table(frame: Frame, columns: Mapping[str, object]) -> _Part:
    """A DataFrame, with a column for each keyword."""
    headers, cells, count = [*frame.headers], [*frame.columns], len(frame.columns[0]) if frame.columns else 0
    for name, values in columns.items():
        for kind, own in values.items() if isinstance(values, Mapping) else [("", values)]:
            header = f"{name}_{kind}".rstrip("_")
            if header in headers:
                raise InputError(f"`{header}` must be given once, with a value for each of the {count} stops")
            headers.append(header)
            cells.append(_per_stop(header, own, count))
    return "the stops", Frame(headers, cells, frame.labels).to_csv().encode()


def _fleet_table(fleet: object) -> str:
    frame = Frame.of(fleet)
    if frame is None:
        raise InputError("`fleet` is a path, a DataFrame or a list of mtsp.Salesman")
    # A column of ids with a gap in it has become floats.
    columns = [
        [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in column]
        for column in frame.columns
    ]
    return Frame(frame.headers, columns, frame.labels).to_csv()


def _all_of(kind: type[_Item], source: object) -> list[_Item]:
    """Empty unless the source is a list of such items alone."""
    return list(source) if isinstance(source, Sequence) and all(isinstance(item, kind) for item in source) else []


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
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_as_text(own)}" if name else _as_text(own) for name, own in sorted(value.items()))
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
