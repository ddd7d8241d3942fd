"""A problem that is built part by part, in PyVRP's words, and its typed plan."""

from mtsp.model._builder import Model
from mtsp.model._parts import Client, Depot, Location, Profile, Shipment, VehicleType
from mtsp.model._plan import Plan, Route, Unserved, Visit

__all__ = [
    "Client",
    "Depot",
    "Location",
    "Model",
    "Plan",
    "Profile",
    "Route",
    "Shipment",
    "Unserved",
    "VehicleType",
    "Visit",
]
