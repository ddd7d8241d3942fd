"""Typed stops and salesmen in plain numbers and strings, as the native part takes them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from math import inf
from typing import Any, NamedTuple

from mtsp._errors import InputError
from mtsp._model import Salesman
from mtsp._native import minutes_of_day


class PlainStop(NamedTuple):
    id: str
    point: list[float]
    is_on_globe: bool
    service: float
    demands: list[tuple[str, float]]
    window: tuple[float, float]
    requires: list[str]


class PlainSalesman(NamedTuple):
    name: str
    start: str | None
    end: str | None
    capacities: list[tuple[str, float]]
    speed: float | None
    speed_factor: float
    shift: tuple[float, float]
    max_length: float
    skills: list[str]


def _is_missing(value: object) -> bool:
    """None, or what NumPy and pandas put in its place."""
    return value is None or str(value) in ("", "nan", "NaT", "<NA>")


def _number(value: Any, what: str, default: float) -> float:
    try:
        return default if _is_missing(value) else float(value)
    except (TypeError, ValueError):
        raise InputError(f"the {what} {value!r} is not a number") from None


def _dated(value: object) -> datetime | None:
    with suppress(ValueError):
        value = datetime.fromisoformat(value) if isinstance(value, str) and "-" in value else value
    return value if isinstance(value, datetime) and not _is_missing(value) else None


def first_day(times: Iterable[object]) -> date:
    """The day from whose midnight the times with dates count."""
    return min((dated.date() for dated in map(_dated, times) if dated), default=date.min)


def has_unit(value: object) -> bool:
    """Whether it is a time of its own, such as a timedelta or "15 min", and no bare number."""
    return isinstance(value, timedelta | time) or (isinstance(value, str) and bool(re.search("[:a-df-z]", value)))


def _minutes(value: object, default: float, day: date) -> float:
    if dated := _dated(value):
        value = dated.replace(tzinfo=None) - datetime.combine(day, time())
    if _is_missing(value) or not has_unit(value.lower() if isinstance(value, str) else value):
        return _number(value, "time", default)
    return value.total_seconds() / 60 if isinstance(value, timedelta) else minutes_of_day(str(value))


def _amounts(value: object, what: str, default: float) -> list[tuple[str, float]]:
    """Kinds of load are named as a table's columns name them."""
    kinds = value.items() if isinstance(value, Mapping) else [] if _is_missing(value) else [("", value)]
    return [("_".join(re.findall(r"[^\W_]+", str(kind).lower())), _number(own, what, default)) for kind, own in kinds]


def _text(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _skills(value: object) -> list[str]:
    skills = value.split(";") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    return [_text(skill) for skill in skills if not _is_missing(skill)]


def plain_stop(index: int, given: Mapping[str, object], day: date) -> PlainStop:
    """`given` has the fields of a Stop, and perhaps `z`."""
    id = str(index) if given.get("id") is None else _text(given["id"])
    axes = [axis for axis in ("x", "y", "z", "lat", "lon") if given.get(axis) is not None]
    try:
        if axes not in ([], ["x", "y"], ["x", "y", "z"], ["lat", "lon"]):
            raise InputError(f"give x and y, or lat and lon, and not {' and '.join(axes)}")
        return PlainStop(
            id,
            [_number(given[axis], "coordinate", float("nan")) for axis in axes],
            "lat" in axes,
            _minutes(given.get("service"), 0, day),
            _amounts(given.get("demand"), "demand", 0),
            (_minutes(given.get("earliest"), 0, day), _minutes(given.get("latest"), inf, day)),
            _skills(given.get("requires")),
        )
    except InputError as error:
        raise InputError(f"stop `{id}`: {error}") from None


def plain_salesman(number: int, given: Salesman, day: date) -> PlainSalesman:
    name = str(number) if given.name is None else _text(given.name)
    start, end = (None if _is_missing(id) else _text(id) for id in (given.start, given.end))
    try:
        return PlainSalesman(
            name,
            start,
            start if given.end is ... else end,
            _amounts(given.capacity, "capacity", inf),
            None if _is_missing(given.speed) else _number(given.speed, "speed", 0),
            _number(given.speed_factor, "speed factor", 1),
            (_minutes(given.earliest, 0, day), _minutes(given.latest, inf, day)),
            _minutes(given.max_length, inf, day),
            _skills(given.skills),
        )
    except InputError as error:
        raise InputError(f"salesman {name}: {error}") from None
