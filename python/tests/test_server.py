"""The server that the wheel brings, with openrouteservice's own client and VROOM's own check."""

import importlib.metadata  # noqa: F401 - the client uses it without importing it
import json
import os
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
import pytest

import mtsp

DAYS = sorted(Path(os.environ["MTSP_DAYS"]).glob("day*.json")) if "MTSP_DAYS" in os.environ else []
assert DAYS or "MTSP_REQUIRE_ALL" not in os.environ, "MTSP_DAYS names no folder with requests"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    command = [sys.executable, "-m", "mtsp", "serve", "--port", "0", "--token", "sesame"]
    with subprocess.Popen(command, cwd=tmp_path_factory.mktemp("empty"), stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().split()[-1]
        server.terminate()
        assert server.wait(20) == 0


def post(url, request):
    asked = urllib.request.Request(url, json.dumps(request).encode(), {"Authorization": "Bearer sesame"})
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(asked) as reply:
        return json.load(reply)


def test_the_client_of_openrouteservice_works_unchanged(url):
    ors = pytest.importorskip("openrouteservice", reason="openrouteservice is not installed")
    kinds = ors.optimization
    client = ors.Client(key="sesame", base_url=url)
    matrix = [[60 * abs(one - other) for other in range(4)] for one in range(4)]
    van = kinds.Vehicle(7, start_index=0, end_index=0, capacity=[5], skills=[4], time_window=[0, 3600])
    jobs = [kinds.Job(1, location_index=1, amount=[2], service=30), kinds.Job(2, location_index=2, amount=[9])]
    ends = [kinds.ShipmentStep(3, location_index=3), kinds.ShipmentStep(4, location_index=2)]
    shipment = kinds.Shipment(*ends, amount=[1], skills=[4], priority=1)
    reply = client.optimization(jobs=jobs, shipments=[shipment], vehicles=[van], matrix=matrix)
    assert (reply["summary"]["cost"], [own["id"] for own in reply["unassigned"]]) == (360, [2])
    with pytest.raises(ors.exceptions.ApiError) as refusal:
        client.optimization(jobs=[kinds.Job(1, location_index=9)], vehicles=[van], matrix=matrix)
    assert (refusal.value.status, refusal.value.message["code"]) == (400, 2)


def differences(ours, theirs, place=""):
    """Where a field of theirs is not in ours. pyvroom gives an empty description where VROOM gives none."""
    if isinstance(theirs, dict) and isinstance(ours, dict):
        keys = [key for key in theirs if key != "computing_times" and (key, theirs[key]) != ("description", "")]
        return [found for key in keys for found in differences(ours.get(key), theirs[key], f"{place}/{key}")]
    if isinstance(theirs, list) and isinstance(ours, list) and len(ours) == len(theirs):
        pairs = enumerate(zip(ours, theirs, strict=True))
        return [found for index, pair in pairs for found in differences(*pair, f"{place}/{index}")]
    return [] if ours == theirs else [f"{place}: {ours} for {theirs}"]


def with_steps(request, reply):
    steps = {
        route["vehicle"]: [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
        for route in reply["routes"]
    }
    return request | {"vehicles": [own | {"steps": steps.get(own["id"], [])} for own in request["vehicles"]]}


def as_input(request, folder):
    vroom = pytest.importorskip("vroom", reason="pyvroom is not installed")
    (folder / "in.json").write_text(json.dumps(request))
    return vroom.Input.from_json(folder / "in.json")


@pytest.mark.parametrize("objective", ["cost", "minmax"])
@pytest.mark.parametrize("day", DAYS, ids=lambda path: path.stem)
def test_vrooms_check_accepts_our_reply(url, day, objective, tmp_path):
    request = json.loads(day.read_text())
    reply = post(url, request | {"options": {"l": 0.2, "objective": objective}})
    theirs = as_input(with_steps(request, reply), tmp_path).check().to_dict()["summary"]
    assert (theirs["violations"], theirs["unassigned"]) == ([], len(reply["unassigned"]))
    assert [theirs[key] for key in ("cost", "priority")] == [reply["summary"][key] for key in ("cost", "priority")]


@pytest.mark.parametrize("day", DAYS, ids=lambda path: path.stem)
def test_for_the_same_routes_each_field_is_vrooms(url, day, tmp_path):
    request = json.loads(day.read_text())
    ours = post(url, request | {"options": {"l": 0.1}})
    theirs = as_input(request, tmp_path).solve(exploration_level=0, nb_threads=2).to_dict()
    their_check = as_input(with_steps(request, ours), tmp_path).check().to_dict()
    our_check = post(url, with_steps(request, theirs) | {"options": {"c": True}})
    for reply in (ours, theirs, our_check, their_check):
        reply["unassigned"].sort(key=lambda own: (own["id"], own["type"]))
    assert differences(ours, their_check) + differences(our_check, theirs) == []


def test_solve_vroom_answers_as_the_server_does(url):
    durations = np.array([[0, 100, 100], [100, 0, 150], [100, 150, 0]])
    request = {
        "vehicles": [{"id": id, "start_index": 0, "end_index": 0} for id in (1, 2)],
        "jobs": [{"id": id, "location_index": id} for id in (1, 2)],
    }
    own = mtsp.solve_vroom(request | {"matrices": {"car": {"durations": durations}}})
    request["matrices"] = {"car": {"durations": durations.tolist()}}
    assert own["summary"]["cost"] == 350
    assert differences(own["routes"], post(url, request)["routes"]) == []
    assert [route["duration"] for route in mtsp.solve_vroom(request, objective="minmax")["routes"]] == [200, 200]
    with pytest.raises(mtsp.InputError, match="job 1"):
        mtsp.solve_vroom(request | {"jobs": [{"id": 1, "location_index": 3}]})
