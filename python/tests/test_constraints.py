"""Constraints stated in code mean what a file's columns mean."""

import json
from datetime import time

import numpy as np
import pandas as pd
import pytest

import mtsp

POINTS = [[0, 0], [10, 0], [20, 0], [-5, 0]]


def test_typed_stops_and_salesmen():
    stops = [
        mtsp.Stop("d", x=0, y=0),
        mtsp.Stop("a", x=10, y=0, service=5, demand={"weight": 2}, earliest=time(8), latest="08:30"),
        mtsp.Stop("b", x=20, y=0, service=5, demand={"weight": 3}, earliest=540, requires=["lift"]),
    ]
    fleet = [mtsp.Salesman("d", name="Ada", capacity={"weight": 5}, speed=60, skills=["lift", "cold"])]
    result = mtsp.solve(stops, fleet=fleet)
    assert (result.routes, result.longest) == ([[0, 1, 2, 0]], 65)
    assert json.loads(result.to_json())["routes"][0]["visits"][2]["wait"] == 15


@pytest.mark.filterwarnings("error")
def test_typed_values_are_never_guessed_at():
    stops = [mtsp.Stop(x=0, y=0), mtsp.Stop("Total", x=10, y=0, service=300, earliest=900, latest=1630)]
    for source, given in (
        (stops, {}),
        (POINTS[:2], {"service": [0, 300], "earliest": [0, 900], "latest": [None, 1630]}),
    ):
        for points in (source, pd.DataFrame(source, columns=["x", "y"]) if given else source):
            result = mtsp.solve(points, speed=60, **given)
            assert (result.longest, json.loads(result.to_json())["routes"][0]["visits"][1]["start"]) == (320, 900)
    assert mtsp.solve(stops, speed=60, service_unit="seconds").longest == 25
    with pytest.raises(mtsp.InputError, match="stop `1`: `soon` is not a time"):
        mtsp.solve(POINTS[:2], latest=[None, "soon"])


def test_settings_and_columns_serve_a_frame(tmp_path):
    (tmp_path / "s.toml").write_text('column = ["x=Itä", "y=Pohjoinen"]\nspeed = 30\n', encoding="utf-8")
    frame = pd.DataFrame({"Itä": [0, 10], "Pohjoinen": [0, 0], "Kesto": [0, 5]})
    assert mtsp.solve(frame, settings=tmp_path / "s.toml", column="service=Kesto", speed=60).longest == 25


def test_arrays_beside_points_or_a_matrix():
    matrix = np.abs(np.subtract.outer(*2 * [np.array(POINTS)[:, 0]]))
    for source in ({"points": POINTS}, {"matrix": matrix}, {"points": np.zeros((4, 2)), "matrix": matrix}):
        given = {"demand": [0, 4, 4, 1], "service": np.array([0, 1, 1, 1]), "objective": "minsum"}
        assert mtsp.solve(**source, **given, salesmen=2, capacity=5).total == 73
        assert mtsp.solve(**source, **given, capacity=5, allow_unserved=True).unserved == [2]
    with pytest.raises(ValueError, match="each of the 4 stops"):
        mtsp.solve(POINTS, demand=[1, 2], capacity=5)


def test_own_starts_and_ends_with_no_file():
    frame = pd.DataFrame({"name": ["A", "B"], "start": [0, None], "end": [None, 0]})
    for fleet in (frame, [mtsp.Salesman(0, None), mtsp.Salesman(None, 0)]):
        result = mtsp.solve(POINTS, fleet=fleet)
        assert (result.longest, result.total, result.routes[0][0], result.routes[1][-1]) == (20, 25, 0, 0)


def test_latitudes_in_an_array():
    result = mtsp.solve([[0, 10], [1, 10]], latlon=True, speed=60, service=[0, 10])
    assert result.longest == pytest.approx(2 * 111.195 + 10, abs=0.01)


def test_frames_of_stops_and_of_costs_are_joined_by_label():
    stops = pd.DataFrame({"id": ["d", "a", "b"], "service": [0, 2, 3]})
    costs = pd.DataFrame([[0, 60, 6000], [6000, 0, 120], [180, 6000, 0]], index=list("bda"), columns=list("bda"))
    assert mtsp.solve(stops, matrix=costs, matrix_unit="seconds").longest == pytest.approx(11)


def test_the_evaluator_gives_violations():
    evaluator = mtsp.Evaluator(POINTS, demand=[0, 4, 4, 1], latest=[None, None, 15, None], capacity=5, salesmen=2)
    violations = evaluator.score([[1, 2, 3], [1, 3, 2]], [[2, 1], [1, 1]]).violations
    assert violations["load"] == pytest.approx([3, 0])
    assert violations["lateness"] == pytest.approx([5, 0])
    assert list(violations["unserved"]) == [0, 1]


def test_yesterdays_result_starts_todays_run(tmp_path):
    stops = pd.DataFrame(np.random.default_rng(1).random((30, 2)), columns=["x", "y"])
    stops["id"] = [f"s{row}" for row in range(30)]
    before = mtsp.solve(stops.iloc[:27], salesmen=3, generations=20)
    today = stops.drop(index=5)
    with pytest.warns(UserWarning, match="3 stops are new, 1 stop is gone"):
        kept = mtsp.solve(today, salesmen=3, generations=20, initial=before, keep_salesmen=True)
    assert kept.changed_hands == 0
    for old, new in zip(before.routes, kept.routes, strict=True):
        assert {before.ids[row] for row in old} - {"s5"} <= {kept.ids[row] for row in new}
    with pytest.warns(UserWarning, match="3 stops are new"):
        assert mtsp.solve(today, salesmen=4, generations=20, initial=before).changed_hands > 0
    with pytest.warns(UserWarning, match="whole seconds"):
        kept.save(tmp_path / "out.json", "vroom")
    assert json.loads((tmp_path / "out.json").read_text())["summary"]["routes"] == 3
