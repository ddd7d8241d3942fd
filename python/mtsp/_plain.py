"""Typed stops and salesmen in plain numbers and strings, as the native part takes them."""

import re
from collections.abc import Iterable, Iterator, Mapping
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
    windows: list[tuple[float, float]]
    requires: list[str]
    pickups: list[tuple[str, float]]
    deliver_to: str | None
    release: float
    setup: float
    priority: float
    prize: float
    is_first: bool | None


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
    breaks: list[tuple[float, float, float]]
    reloads: list[str]
    reload_time: float
    max_distance: float
    max_travel_time: float
    max_stops: int | None
    fixed_cost: float | None
    cost_per_km: float | None
    cost_per_hour: float | None
    profile: str | None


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
    return min((dated.date() for dated in map(_dated, _flattened(times)) if dated), default=date.min)


def _flattened(values: Iterable[object]) -> Iterator[object]:
    for value in values:
        yield from _flattened(value) if isinstance(value, list | tuple) else [value]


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


def _optional(value: object, what: str) -> float | None:
    return None if _is_missing(value) else _number(value, what, 0)


def _windows(given: Mapping[str, object], day: date) -> list[tuple[float, float]]:
    """Those of `windows`, as far as they lie between `earliest` and `latest`."""
    earliest, latest = _minutes(given.get("earliest"), 0, day), _minutes(given.get("latest"), inf, day)
    stated: Any = given.get("windows")
    try:
        windows = [(_minutes(a, 0, day), _minutes(b, inf, day)) for a, b in ([] if _is_missing(stated) else stated)]
    except (TypeError, ValueError):
        raise InputError(f"the windows {stated!r} are not pairs of an earliest and a latest time") from None
    cut = [(max(a, earliest), min(b, latest)) for a, b in windows if b < a or (a <= latest and earliest <= b)]
    if windows and not cut:
        raise InputError("`earliest` and `latest` leave none of its `windows`")
    return cut or [(earliest, latest)]


def _is_first(position: object) -> bool | None:
    if not _is_missing(position) and position not in ("first", "last"):
        raise InputError(f"the position {position!r} is not 'first' or 'last'")
    return None if _is_missing(position) else position == "first"


def _max_stops(value: object) -> int | None:
    most = _number(value, "most stops", inf)
    if most < 0 or not (most == inf or most.is_integer()):
        raise InputError(f"the most stops, {value!r}, are not a whole number of 0 or more")
    return None if most > 1e18 else int(most)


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
            _windows(given, day),
            _skills(given.get("requires")),
            _amounts(given.get("pickup"), "pickup", 0),
            None if _is_missing(given.get("deliver_to")) else _text(given["deliver_to"]),
            _minutes(given.get("release"), 0, day),
            _minutes(given.get("setup"), 0, day),
            _number(given.get("priority"), "priority", 0),
            _number(given.get("prize"), "prize", 0),
            _is_first(given.get("position")),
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
            _optional(given.speed, "speed"),
            _number(given.speed_factor, "speed factor", 1),
            (_minutes(given.earliest, 0, day), _minutes(given.latest, inf, day)),
            _minutes(given.max_length, inf, day),
            _skills(given.skills),
            [
                (_minutes(own.duration, 0, day), _minutes(own.earliest, 0, day), _minutes(own.latest, inf, day))
                for own in given.breaks
            ],
            _skills(given.reload),
            _minutes(given.reload_time, 0, day),
            _number(given.max_distance, "longest distance", inf),
            _minutes(given.max_travel_time, inf, day),
            _max_stops(given.max_stops),
            _optional(given.fixed_cost, "fixed cost"),
            _optional(given.cost_per_km, "cost"),
            _optional(given.cost_per_hour, "cost"),
            None if _is_missing(given.profile) else _text(given.profile),
        )
    except InputError as error:
        raise InputError(f"salesman {name}: {error}") from None
