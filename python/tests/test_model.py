"""The typed model. PyVRP builds the same problems by the same calls, and judges our routes."""

import numpy as np
import pytest

import mtsp
from mtsp.model import Client, Model


def build(model, seed):
    """It uses only calls that both libraries have."""
    random = np.random.default_rng(seed)
    points = random.integers(0, 60, (14, 2)).tolist()
    places = [model.add_location(x, y) for x, y in points]
    depots = [model.add_depot(place) for place in places[:2]]
    _, bikes = model.add_profile(), model.add_profile()
    model.add_vehicle_type(2, [12, 9], fixed_cost=30, tw_late=700, unit_distance_cost=2, reload_depots=depots[:1])
    model.add_vehicle_type(
        2, [7, 5], depots[1], depots[1], shift_duration=300, max_distance=200, unit_duration_cost=1, profile=bikes
    )
    for index, place in enumerate(places[2:]):
        opens, amounts = int(random.integers(250)), random.integers(0, 4, (2, 2)).tolist()
        window = {"tw_early": opens, "tw_late": opens + 250, "release_time": opens // 2 * (index % 5 == 0)}
        model.add_client(place, *amounts, service_duration=5, **window, prize=25 * (index < 3), required=index >= 3)
    for one, (x, y) in zip(places, points, strict=True):
        for other, (other_x, other_y) in zip(places, points, strict=True):
            distance = abs(x - other_x) + abs(y - other_y)
            model.add_edge(one, other, distance, distance)
            model.add_edge(one, other, distance, 2 * distance, profile=bikes)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_pyvrp_finds_our_plan_feasible_and_no_dearer(seed):
    pyvrp = pytest.importorskip("pyvrp", reason="pyvrp is not installed")
    ours, theirs = build(Model(), seed), build(pyvrp.Model(), seed)
    plan, data = ours.solve(generations=30), theirs.data()

    def activity(at):
        is_client = isinstance(at, Client)
        kind = pyvrp.ActivityType.CLIENT if is_client else pyvrp.ActivityType.DEPOT
        return pyvrp.Activity(kind, (ours.clients if is_client else ours.depots).index(at))

    routes = [
        pyvrp.Route(
            data, [activity(own.at) for own in route.visits[1:-1]], ours.vehicle_types.index(route.vehicle_type)
        )
        for route in plan.routes
    ]
    solution = pyvrp.Solution(data, routes)
    assert solution.is_feasible()
    assert (plan.distance, plan.duration) == pytest.approx((solution.distance(), solution.duration()))
    assert plan.cost == pytest.approx(pyvrp.CostEvaluator([0, 0], 0, 0).cost(solution), abs=1e-3)
    assert plan.cost <= theirs.solve(pyvrp.stop.MaxIterations(500), display=False).cost() + 1e-3


def on_a_line(*xs):
    model = Model()
    places = [model.add_location(x) for x in (0, *xs)]
    model.add_depot(places[0])
    return model, places[1:]


def test_each_visit_is_typed_and_timed():
    model, (near, far) = on_a_line(10, 30)
    shipment = model.add_shipment(far, near, pickup_service_duration=5, amount=4, name="piano")
    heavy = model.add_client(near, delivery=9)
    model.add_vehicle_type(capacity=5, breaks=[mtsp.Break(15, 35, 35)])
    plan = model.solve(allow_unserved=True)
    visits = [own for own in plan.routes[0].visits if own.kind != "break"]
    assert [own.kind for own in visits] == ["start", "client", "client", "end"]
    assert [(own.at, own.load) for own in visits[1:3]] == [(shipment.pickup, (4,)), (shipment.delivery, (0,))]
    assert (plan.cost, visits[1].departure - visits[1].start) == (60, 5)
    assert [(own.client, own.reason.code) for own in plan.unserved] == [(heavy, "capacity")]


def test_min_max_shares_the_work():
    model, places = on_a_line(-10, 10)
    for place in places:
        model.add_client(place, name="the same name")
    model.add_vehicle_type(2, fixed_cost=100)
    assert [model.solve(objective=own).longest for own in ("cost", "minmax")] == [40, 20]


def test_errors_are_classes():
    model, (place,) = on_a_line(10)
    with pytest.raises(mtsp.InputError, match="a client"):
        model.solve()
    with pytest.raises(mtsp.InputError, match="not a location of this model"):
        model.add_client(Model().add_location())
    model.add_client(place, delivery=9, name="safe")
    with pytest.raises(mtsp.InputError, match="2 dimensions"):
        model.add_vehicle_type(capacity=[1, 1])
    model.add_vehicle_type(capacity=5)
    with pytest.raises(mtsp.InfeasibleError, match="safe"):
        model.solve()
