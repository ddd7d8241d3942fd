"""VROOM's own code judges what we read and write in its formats."""

import json

import numpy as np
import pytest

import mtsp

vroom = pytest.importorskip("vroom", reason="pyvroom is not installed")


def random_input(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 900, (10, 2))
    durations = (np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.2, (10, 10))).astype(int)
    day = 1_800_000_000 * (seed % 2)
    vehicles = [
        {"id": 5, "start_index": 0, "end_index": 0, "capacity": [9, 9], "skills": [1]},
        {"id": 2, "start_index": 1, "capacity": [6, 9], "speed_factor": 0.7, "max_tasks": 3},
        {"id": 9, "end_index": 0, "capacity": [6, 4], "speed_factor": 1.3},
    ]
    jobs = [
        {
            "id": 10 + row,
            "location_index": row,
            "service": int(random.integers(200)),
            "delivery": [int(random.integers(3)), 0],
            "pickup": [0, int(random.integers(3))],
            "skills": [1] * (row % 4 == 0),
            "time_windows": [[opens, opens + 1500]],
        }
        for row, opens in enumerate((day + random.integers(1000, 5000, 8)).tolist(), 1)
    ]
    vehicles = [vehicle | {"time_window": [day + 100, day + 9000]} for vehicle in vehicles]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": durations.tolist()}}}


@pytest.mark.parametrize("seed", range(8))
def test_our_routes_keep_its_rules_and_are_no_longer(seed, tmp_path):
    problem, source, out = random_input(seed), tmp_path / "in.json", tmp_path / "out.json"
    source.write_text(json.dumps(problem))
    theirs = vroom.Input.from_json(source).solve(exploration_level=5, nb_threads=1).to_dict()
    out.write_text(json.dumps(theirs))
    mtsp.solve(source, objective="minsum", initial=out).save(out, "vroom")
    ours = json.loads(out.read_text())
    assert ours["summary"]["cost"] <= theirs["summary"]["cost"] + 1

    steps = {route["vehicle"]: route["steps"] for route in ours["routes"]}
    for vehicle in problem["vehicles"]:
        jobs = [step for step in steps.get(vehicle["id"], []) if step["type"] == "job"]
        vehicle["steps"] = [{"type": "job", "id": step["id"]} for step in jobs]
    source.write_text(json.dumps(problem))
    checked = vroom.Input.from_json(source).check().to_dict()
    assert (checked["summary"]["violations"], checked["unassigned"]) == ([], [])
    for own, other in zip(ours["routes"], checked["routes"], strict=True):
        assert own["duration"] == pytest.approx(other["duration"], abs=1)
        loads = [[step["load"] for step in route["steps"] if step["type"] == "job"] for route in (own, other)]
        assert loads[0] == loads[1]
