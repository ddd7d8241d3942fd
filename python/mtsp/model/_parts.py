"""What the methods of a model return. Each is equal to itself alone."""

from dataclasses import dataclass, field

from mtsp._model import Salesman, Stop


@dataclass(frozen=True, eq=False)
class Location:
    """Its `index` is its row in the matrices."""

    index: int
    x: float
    y: float
    name: str


@dataclass(frozen=True, eq=False)
class Depot:
    location: Location
    name: str
    _stop: Stop = field(repr=False)


@dataclass(frozen=True, eq=False)
class Client:
    location: Location
    name: str
    _stop: Stop = field(repr=False)


@dataclass(frozen=True, eq=False)
class Shipment:
    """One vehicle serves both, on one trip and in this order."""

    pickup: Client
    delivery: Client


@dataclass(frozen=True, eq=False)
class Profile:
    """Vehicles with a profile have edges of their own."""

    name: str


@dataclass(frozen=True, eq=False)
class VehicleType:
    name: str
    num_available: int
    profile: Profile | None
    _salesman: Salesman = field(repr=False)
