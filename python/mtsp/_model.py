"""Typed stops and salesmen. They go to the reader as tables, so that they mean what a file means."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from datetime import time
from types import EllipsisType
from typing import TypeAlias

from mtsp._errors import InputError
from mtsp._frames import Frame

Time: TypeAlias = float | str | time
"""A time of day such as "08:30", or minutes from midnight."""
Amounts: TypeAlias = float | Mapping[str, float]
"""One amount, or one for each kind of load."""
Skills: TypeAlias = str | Iterable[str]


@dataclass(frozen=True)
class Stop:
    """A city or a depot. With no id it is known by its index, and with no coordinates it needs `matrix=`."""

    id: str | int | None = None
    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    service: float | None = None
    demand: Amounts | None = None
    earliest: Time | None = None
    latest: Time | None = None
    requires: Skills | None = None
    """A salesman's name among them pins the stop to him."""


@dataclass(frozen=True)
class Salesman:
    """`start` and `end` are ids, or None for a free start or an open end. By default he ends where he starts."""

    start: str | int | None
    end: str | int | EllipsisType | None = ...
    _: KW_ONLY
    name: str | None = None
    capacity: Amounts | None = None
    speed: float | None = None
    speed_factor: float | None = None
    earliest: Time | None = None
    latest: Time | None = None
    max_length: float | None = None
    skills: Skills | None = None


def skills_cell(skills: object) -> object:
    if isinstance(skills, str) or not isinstance(skills, Iterable):
        return skills
    return ";".join(map(str, skills))


def _cells(item: Stop | Salesman) -> dict[str, object]:
    cells: dict[str, object] = {}
    for name, value in ((field.name, getattr(item, field.name)) for field in fields(item)):
        if isinstance(value, Mapping):
            cells |= {f"{name}_{kind}": amount for kind, amount in value.items()}
        elif value is not None:
            cells[name] = skills_cell(value)
    return cells


def _frame_of(rows: list[dict[str, object]]) -> Frame:
    headers = list(dict.fromkeys(header for row in rows for header in row))
    return Frame(headers, [[row.get(header) for row in rows] for header in headers], None)


def frame_of_stops(source: object) -> Frame | None:
    """None if the source is no list of stops."""
    if not (isinstance(source, Sequence) and source and all(isinstance(item, Stop) for item in source)):
        return None
    return _frame_of([{"id": index} | _cells(stop) for index, stop in enumerate(source)])


def frame_of_fleet(source: object) -> Frame:
    if frame := Frame.of(source):
        return frame
    if not (isinstance(source, Sequence) and all(isinstance(item, Salesman) for item in source)):
        raise InputError("`fleet` is a path, a DataFrame or a list of mtsp.Salesman")
    return _frame_of(
        [
            {"name": number} | _cells(item) | {"start": item.start, "end": item.start if item.end is ... else item.end}
            for number, item in enumerate(source, 1)
        ]
    )
