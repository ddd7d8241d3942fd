"""Builds a problem part by part, and hands it to `solve` as stops, salesmen and matrices."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mtsp._errors import InputError
from mtsp._model import Break, Salesman, Stop, Travel
from mtsp._solve import Callback, solve
from mtsp.model._parts import Client, Depot, Location, Profile, Shipment, VehicleType
from mtsp.model._plan import Plan, plan_of
from mtsp.model._travel import Edges, without_edges

Load: TypeAlias = float | Sequence[float]
"""One amount, or one for each dimension."""

# A prize of 0 would mean that the stop must be served.
_LEAST_PRIZE = 1e-6
_MINUTES_PER_HOUR = 60


class Model:
    """Locations, depots, clients, vehicle types and edges, in any one unit of time and of distance.

    With no edges, both the distance and the duration are the straight line. With some, an edge that is not given
    cannot be used.
    """

    def __init__(self) -> None:
        self.locations: list[Location] = []
        self.depots: list[Depot] = []
        self.clients: list[Client] = []
        """With both ends of each shipment."""
        self.vehicle_types: list[VehicleType] = []
        self._edges: dict[Profile | None, Edges] = {None: Edges()}
        self._ids: set[str] = set()
        self._dimensions = 0

    def add_location(self, x: float = 0, y: float = 0, *, name: str = "") -> Location:
        self.locations.append(Location(len(self.locations), x, y, name))
        return self.locations[-1]

    def add_depot(self, location: Location, tw_early: float = 0, tw_late: float = inf, *, name: str = "") -> Depot:
        stop = self._stop(location, name or f"depot {len(self.depots)}")
        self.depots.append(Depot(location, name, replace(stop, earliest=tw_early, latest=tw_late)))
        return self.depots[-1]

    def add_client(
        self,
        location: Location,
        delivery: Load = (),
        pickup: Load = (),
        service_duration: float = 0,
        tw_early: float = 0,
        tw_late: float = inf,
        release_time: float = 0,
        prize: float = 0,
        required: bool = True,
        *,
        name: str = "",
        time_windows: Sequence[tuple[float, float]] | None = None,
        setup_duration: float = 0,
        skills: Iterable[str] = (),
        priority: float = 0,
        position: Literal["first", "last"] | None = None,
    ) -> Client:
        """One that is not `required` may be left out at its prize. `priority` counts with `allow_unserved`."""
        stop = replace(
            self._stop(location, name or f"client {len(self.clients)}"),
            demand=self._load(delivery),
            pickup=self._load(pickup),
            service=service_duration,
            earliest=tw_early,
            latest=tw_late,
            release=release_time,
            prize=None if required else prize or _LEAST_PRIZE,
            windows=time_windows,
            setup=setup_duration,
            requires=_words(skills),
            priority=priority,
            position=position,
        )
        self.clients.append(Client(location, name, stop))
        return self.clients[-1]

    def add_shipment(
        self,
        pickup_location: Location,
        delivery_location: Location,
        pickup_tw_early: float = 0,
        pickup_tw_late: float = inf,
        pickup_service_duration: float = 0,
        delivery_tw_early: float = 0,
        delivery_tw_late: float = inf,
        delivery_service_duration: float = 0,
        amount: Load = (),
        prize: float = 0,
        required: bool = True,
        *,
        name: str = "",
        skills: Iterable[str] = (),
        priority: float = 0,
    ) -> Shipment:
        ends = [
            (pickup_location, (), amount, pickup_service_duration, pickup_tw_early, pickup_tw_late),
            (delivery_location, (), (), delivery_service_duration, delivery_tw_early, delivery_tw_late),
        ]
        required_skills = _words(skills)
        first, delivery = (
            self.add_client(
                *end,
                0,
                prize / 2,
                required,
                name=name and f"{name} {word}",
                skills=required_skills,
                priority=priority / 2,
            )
            for end, word in zip(ends, ("pickup", "delivery"), strict=True)
        )
        self.clients[-2] = replace(first, _stop=replace(first._stop, deliver_to=delivery._stop.id))
        return Shipment(self.clients[-2], delivery)

    def add_vehicle_type(
        self,
        num_available: int = 1,
        capacity: Load = (),
        start_depot: Depot | None = None,
        end_depot: Depot | None = None,
        fixed_cost: float = 0,
        tw_early: float = 0,
        tw_late: float = inf,
        shift_duration: float = inf,
        max_distance: float = inf,
        unit_distance_cost: float = 1,
        unit_duration_cost: float = 0,
        profile: Profile | None = None,
        *,
        reload_depots: Sequence[Depot] = (),
        name: str = "",
        reload_duration: float = 0,
        breaks: Sequence[Break] = (),
        skills: Iterable[str] = (),
        max_travel_duration: float = inf,
        max_clients: int | None = None,
        speed_factor: float = 1,
        open_end: bool = False,
    ) -> VehicleType:
        """A depot or a profile that is not given is the first. With `open_end`, a route ends at its last client."""
        if num_available < 1 or profile not in self._edges:
            raise InputError("a vehicle type needs a vehicle, and a profile of this model if it has one")
        if any(own not in self.depots for own in (start_depot, end_depot, *reload_depots) if own):
            raise InputError("a vehicle type needs depots of this model")
        start, end = (own._stop.id if own else "" for own in (start_depot, end_depot))
        salesman = Salesman(
            start,
            None if open_end else end,
            capacity=self._load(capacity),
            fixed_cost=fixed_cost,
            earliest=tw_early,
            latest=tw_late,
            max_length=shift_duration,
            max_distance=max_distance,
            cost_per_km=unit_distance_cost,
            cost_per_hour=_MINUTES_PER_HOUR * unit_duration_cost,
            profile=f"profile {list(self._edges).index(profile)}" if profile else None,
            reload=[str(own._stop.id) for own in reload_depots],
            reload_time=reload_duration,
            breaks=tuple(breaks),
            skills=_words(skills),
            max_travel_time=max_travel_duration,
            max_stops=max_clients,
            speed_factor=speed_factor,
        )
        self.vehicle_types.append(VehicleType(name, num_available, profile, salesman))
        return self.vehicle_types[-1]

    def add_profile(self, *, name: str = "") -> Profile:
        """Where it has no edge of its own, it has the one with no profile."""
        profile = Profile(name)
        self._edges[profile] = Edges()
        return profile

    def add_edge(
        self, frm: Location, to: Location, distance: float, duration: float = 0, profile: Profile | None = None
    ) -> None:
        """It leads one way."""
        self._edges_of(profile).single[self._row(frm), self._row(to)] = distance, duration

    def add_matrices(
        self, distances: ArrayLike, durations: ArrayLike | None = None, profile: Profile | None = None
    ) -> None:
        """All edges at once, with a row for each location. With no durations, the distances are those too."""
        self._edges_of(profile).set_matrices(distances, distances if durations is None else durations)

    def solve(
        self,
        time: float | None = None,
        seed: int = 1,
        *,
        objective: Literal["cost", "minmax", "minsum"] = "cost",
        allow_unserved: bool = False,
        generations: int | None = None,
        threads: int | None = None,
        callback: Callback | None = None,
    ) -> Plan:
        """Searches for `time` seconds. "minmax" shortens the longest duration, and "minsum" the sum of them.

        Raises `InfeasibleError` if no plan can keep the rules, and `NoSolutionFoundError` if none was found.
        """
        if not (self.depots and self.clients and self.vehicle_types):
            raise InputError("a model needs a depot, a client and a vehicle type")
        fleet, types = self._fleet()
        used = {id for own in fleet for id in (own.start, own.end, *_words(own.reload))}
        places: list[Client | Depot] = [*(own for own in self.depots if own._stop.id in used), *self.clients]
        result = solve(
            [own._stop for own in places],
            matrix=self._travel([own.location.index for own in places], fleet),
            fleet=fleet,
            objective=objective,
            allow_unserved=allow_unserved,
            min_cities=0,
            time=time,
            generations=generations,
            seed=seed,
            threads=threads,
            callback=callback,
        )
        return plan_of(result, {str(own._stop.id): own for own in places}, types, self._dimensions)

    def _fleet(self) -> tuple[list[Salesman], dict[str, VehicleType]]:
        fleet: list[Salesman] = []
        types: dict[str, VehicleType] = {}
        for kind in self.vehicle_types:
            own, first = kind._salesman, self.depots[0]._stop.id
            own = replace(own, start=own.start or first, end=None if own.end is None else own.end or first)
            own = replace(own, profile=own.profile or ("profile 1" if len(self._edges) > 1 else None))
            for _ in range(kind.num_available):
                name = f"{kind.name or 'vehicle'} {len(fleet)}"
                fleet.append(replace(own, name=name))
                types[name] = kind
        return fleet, types

    def _travel(self, rows: list[int], fleet: list[Salesman]) -> dict[str, Travel]:
        common = self._edges[None].laid_over(without_edges(self.locations, not any(self._edges.values())))
        travel = {}
        for number, (profile, edges) in enumerate(self._edges.items()):
            name = f"profile {number}" if profile else None
            if any(own.profile == name for own in fleet):
                distances, durations = edges.laid_over(common)[:, rows][:, :, rows]
                # With no durations, the search would not know which clients are near.
                is_timeless = not durations[np.isfinite(durations)].any() and not self._has_times(fleet)
                travel[name or ""] = Travel(distances if is_timeless else durations, distances)
        return travel

    def _has_times(self, fleet: list[Salesman]) -> bool:
        stops = [own._stop for own in self.clients] + [own._stop for own in self.depots]
        limits = [limit for own in fleet for limit in (own.latest, own.max_length, own.max_travel_time)]
        is_limited = any(own != inf for own in limits + [stop.latest for stop in stops])
        return is_limited or any(own.windows for own in stops) or any(own.breaks or own.cost_per_hour for own in fleet)

    def _edges_of(self, profile: Profile | None) -> Edges:
        if profile not in self._edges:
            raise InputError("the profile is not one of this model")
        return self._edges[profile]

    def _row(self, location: Location) -> int:
        if not isinstance(location, Location) or location not in self.locations[location.index : location.index + 1]:
            raise InputError(f"{location!r} is not a location of this model; `add_location` makes one")
        return location.index

    def _stop(self, location: Location, name: str) -> Stop:
        """With an id that no other has."""
        self._row(location)
        id = " ".join(name.replace(";", ",").split())
        while id in self._ids:
            id += f" ({len(self._ids)})"
        self._ids.add(id)
        return Stop(id, x=location.x, y=location.y)

    def _load(self, amounts: Load) -> dict[str, float]:
        listed = np.atleast_1d(amounts).tolist()
        if listed and self._dimensions not in (0, len(listed)):
            raise InputError(f"a load has {len(listed)} dimensions, and an earlier one has {self._dimensions}")
        self._dimensions = len(listed) or self._dimensions
        return {f"d{dimension}": amount for dimension, amount in enumerate(listed)}


def _words(given: object) -> list[str]:
    return [str(own) for own in given] if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]
