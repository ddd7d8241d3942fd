"""Typed stops and salesmen. Their values go to the solver as they are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import time
from types import EllipsisType
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

Time: TypeAlias = float | str | time
"""A time of day such as "08:30", or minutes from midnight."""
Amounts: TypeAlias = float | Mapping[str, float]
"""One amount, or one for each kind of load."""
Skills: TypeAlias = str | Iterable[str]
Window: TypeAlias = tuple[Time, Time]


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
    windows: Sequence[Window] | None = None
    """Service begins within one of them."""
    pickup: Amounts | None = None
    """It shares the capacity with the demands, and stays on board to the next depot or to `deliver_to`."""
    deliver_to: str | int | None = None
    """The id of the stop that gets the pickup, later on the same trip."""
    release: Time | None = None
    """The trip that serves it leaves the depot no sooner."""
    setup: float | None = None
    """Minutes before the service, unless the stop before is at the same place."""
    priority: float | None = None
    """With `allow_unserved`, the greatest sum of priorities is served first."""
    prize: float | None = None
    """With `objective="cost"` it may be left out at this price."""
    position: Literal["first", "last"] | None = None


@dataclass(frozen=True)
class Travel:
    """A `matrix=` with two square arrays: minutes and kilometres."""

    durations: ArrayLike
    distances: ArrayLike


@dataclass(frozen=True)
class Break:
    """So many minutes, begun between two times. It is due only if the salesman works through all of them."""

    duration: float
    earliest: Time
    latest: Time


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
    breaks: Sequence[Break] = ()
    reload: str | int | Sequence[str | int] | None = None
    """The ids of the depots where he may unload and load again."""
    reload_time: float | None = None
    max_distance: float | None = None
    max_travel_time: float | None = None
    max_stops: int | None = None
    fixed_cost: float | None = None
    cost_per_km: float | None = None
    cost_per_hour: float | None = None
    profile: str | None = None
    """A key of `matrix=` or `roads=`, where those are dictionaries."""
