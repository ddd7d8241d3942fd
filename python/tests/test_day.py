"""The rules of a whole day, reasons and replanning. A kilometre takes a minute."""

import pytest

import mtsp
from mtsp import Salesman, Stop

DEPOT = Stop("D", x=0, y=0)


def van(**fields):
    return Salesman("D", name="Van", speed=60, earliest="08:00", **fields)


def ids_of(result):
    return [[result.ids[row] for row in route] for route in result.routes]


def test_a_reload_a_break_and_costs():
    stops = [DEPOT, Stop("a", x=10, y=0, demand=5, position="first"), Stop("b", x=20, y=0, demand=5)]
    lunch = mtsp.Break(30, "08:40", "08:45")
    own = van(capacity=5, reload="D", reload_time=5, breaks=[lunch], latest="09:35", fixed_cost=7, cost_per_km=2)
    result = mtsp.solve(stops, fleet=[own], objective="cost")
    assert (ids_of(result), result.longest, result.cost) == ([["D", "a", "D", "b", "D"]], 95, 127)


def test_a_pair_and_a_reason():
    stops = [DEPOT, Stop("a", x=10, y=0), Stop("b", x=20, y=0, pickup=1, deliver_to="a")]
    result = mtsp.solve([*stops, Stop("ice", x=5, y=0, requires="cold")], fleet=[van(capacity=1)], allow_unserved=True)
    assert ids_of(result) == [["D", "b", "a", "D"]]
    assert {id: own.code for id, own in result.reasons.items()} == {"ice": "skills"}


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_rush_order_is_fetched_from_the_depot(is_saved, tmp_path):
    stops = [DEPOT, Stop("a", x=10, y=0, demand=1, latest="08:10"), Stop("b", x=20, y=0, demand=1)]
    fleet = [van(capacity=9)]
    plan = mtsp.solve(stops, fleet=fleet)
    plan.save(tmp_path / "plan.json")
    stops.append(Stop("rush", x=25, y=0, demand=1))
    new = mtsp.replan(tmp_path / "plan.json" if is_saved else plan, stops, fleet=fleet, now="08:15", keep_times=10)
    assert (ids_of(new), new.longest) == ([["D", "a", "b", "D", "rush", "D"]], 90)
    assert [(own.id, own.kind) for own in new.changes] == [("rush", "added")]
    with pytest.raises(mtsp.InputError, match="`Van`"):
        mtsp.replan(plan, stops, fleet=fleet, now="08:15", withdraw="Vann")
