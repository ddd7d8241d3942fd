"""Typed stops and salesmen. Their values go to the solver as they are."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import time
from types import EllipsisType
from typing import TypeAlias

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
