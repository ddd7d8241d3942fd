"""The routes of a model, typed down to each visit. All figures are in the model's own units."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from mtsp._result import Reason, Result
from mtsp.model._parts import Client, Depot, VehicleType


@dataclass(frozen=True)
class Visit:
    kind: Literal["start", "client", "reload", "break", "end"]
    at: Client | Depot | None
    """None for a break."""
    arrival: float
    wait: float
    start: float
    """When the service begins."""
    departure: float
    load: tuple[float, ...]
    """What is on board as the vehicle leaves, for each dimension."""


@dataclass(frozen=True)
class Route:
    vehicle: str
    vehicle_type: VehicleType
    visits: tuple[Visit, ...]
    distance: float
    duration: float
    cost: float

    @property
    def clients(self) -> list[Client]:
        return [visit.at for visit in self.visits if isinstance(visit.at, Client)]


@dataclass(frozen=True)
class Unserved:
    client: Client
    reason: Reason


@dataclass(frozen=True)
class Plan:
    """It keeps every rule. Where no such plan is found, `solve` raises an error."""

    routes: tuple[Route, ...]
    """Those of the vehicles that leave."""
    unserved: tuple[Unserved, ...]
    cost: float
    """With the prizes of the clients that are left out."""
    result: Result = field(repr=False)
    """To save or to draw it."""

    @property
    def distance(self) -> float:
        return sum(route.distance for route in self.routes)

    @property
    def duration(self) -> float:
        return sum(route.duration for route in self.routes)

    @property
    def longest(self) -> float:
        """The duration of the longest route."""
        return max((route.duration for route in self.routes), default=0.0)


def plan_of(
    result: Result, places: Mapping[str, Client | Depot], types: Mapping[str, VehicleType], dimensions: int
) -> Plan:
    """`places` and `types` go by the ids and the names that the solver has."""

    def visit_of(entry: Mapping[str, Any], is_first: bool) -> Visit:
        at = None if entry["type"] == "break" else places[entry["id"]]
        at_depot: Literal["start", "end"] = "start" if is_first else "end"
        kind = entry["type"] if entry["type"] != "stop" else "client" if isinstance(at, Client) else at_depot
        load = tuple(entry.get(f"on_board_d{dimension}", 0.0) for dimension in range(dimensions))
        return Visit(kind, at, entry["arrival"], entry["wait"], entry["start"], entry["departure"], load)

    def route_of(entry: Mapping[str, Any]) -> Route:
        visits = tuple(visit_of(own, index == 0) for index, own in enumerate(entry["visits"]))
        duration = visits[-1].departure - visits[0].arrival
        return Route(
            entry["salesman"], types[entry["salesman"]], visits, entry["totals"]["km"], duration, entry["cost"]
        )

    document = json.loads(result.to_json())
    routes = tuple(route_of(own) for own in document["routes"] if own["totals"]["stops"])
    left = ((places[id], reason) for id, reason in result.reasons.items())
    unserved = tuple(Unserved(client, reason) for client, reason in left if isinstance(client, Client))
    return Plan(routes, unserved, document["cost"], result)
