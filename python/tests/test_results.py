"""Many problems at once, results that travel, and the questions beside `solve`."""

import copy
import csv
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mtsp

PROJECT = Path(__file__).parents[2]
SETS = np.random.default_rng(1).random((6, 25, 2))
QUICK = {"salesmen": 3, "generations": 10}


def test_many_problems_give_what_each_gives_alone(capsys):
    results = mtsp.solve_many(SETS, progress=True, **QUICK)
    assert [result.routes for result in results] == [mtsp.solve(points, **QUICK).routes for points in SETS]
    assert {result.run["threads"] for result in results} == {1} and "6/6" in capsys.readouterr().err
    mixed = mtsp.solve_many([SETS[0][:9], {"matrix": np.ones((5, 5)), "salesmen": 2}], **QUICK)
    assert [len(result.routes) for result in mixed] == [3, 2]
    with pytest.raises(ValueError, match="problem 1: "):
        mtsp.solve_many([SETS[0], [[0, np.nan]] * 5], salesmen=3, time=600)
    with pytest.raises(ValueError, match="single one"):
        mtsp.solve_many(SETS[0])


def test_a_pickled_result_outlives_its_files(tmp_path):
    for name in ("orders.xlsx", "fleet.csv"):
        (tmp_path / name).write_bytes((PROJECT / "instances" / name).read_bytes())
    points = SETS[0].copy()
    results = [
        mtsp.solve(tmp_path / "orders.xlsx", fleet=tmp_path / "fleet.csv", generations=10),
        mtsp.solve(points, **QUICK),
    ]
    results.append(mtsp.solve(points, salesmen="auto", max_cities=12, generations=10))
    points[:] = 0
    for file in tmp_path.iterdir():
        file.unlink()

    def table(name):
        """Without the options, which name the files that were read."""
        return [row[:-1] for row in csv.reader((tmp_path / name).read_text().splitlines())]

    for result in results:
        result.save(tmp_path / "first.csv")
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), copy.copy(result)):
            twin.save(tmp_path / "twin.csv")
            assert twin == result and table("twin.csv") == table("first.csv")
            assert twin._repr_svg_() == result._repr_svg_()


def test_visits_are_a_frame():
    result = mtsp.solve([[0, 0], [3, 4], [6, 8]], open=True, demand=[0, 2, 3], service=[0, 1, 1], capacity=9)
    visits = result.visits()[["salesman", "order", "id", "leg", "arrival", "departure", "load"]]
    assert visits.to_numpy().tolist() == [
        ["1", 0, "0", 0, 0, 0, 0],
        ["1", 1, "1", 5, 5, 6, 2],
        ["1", 2, "2", 5, 11, 12, 5],
    ]


def test_a_result_is_checked_and_loaded(tmp_path):
    path = tmp_path / "r.json"
    result = mtsp.solve(SETS[0], objective="minsum", output=path, **QUICK)
    for solution in (result, result.routes, path):
        assert mtsp.check(solution, SETS[0]).total == result.total
    verdict = mtsp.check([[0, 1, 1, 0]], SETS[0][:3])
    assert not verdict and verdict.faults == ["city `1` is visited 2 times", "city `2` is not visited"]
    assert mtsp.load(path, SETS[0]) == result and mtsp.load(path).value == result.value
    with pytest.raises(ValueError, match="another problem"):
        mtsp.load(path, SETS[1])
    with pytest.raises(ValueError, match="not its instance"):
        mtsp.load(path).plot(tmp_path / "r.svg")
    samples = PROJECT / "tests/samples/format-1"
    assert (
        mtsp.load(samples / "routes.json", samples / "stops.csv").lengths == mtsp.load(samples / "routes.json").lengths
    )


def test_a_bound_a_front_and_the_fewest(tmp_path):
    front = mtsp.front(SETS[0], salesmen=3, generations=100)
    fairest = front.points[0].longest
    assert 0.85 * fairest < mtsp.bound(SETS[0], salesmen=3) <= fairest
    assert front.knee in front.points and front.verdict == json.loads(front.to_json())["verdict"]
    assert all(mtsp.check(point, SETS[0]) for point in front.points)
    front.plot(tmp_path / "f.html")
    assert (tmp_path / "f.html").read_text().count("<template") == len(front.points) > 2
    assert len(mtsp.solve(SETS[0], salesmen="auto", max_length=1.001 * fairest, generations=300).routes) == 3


def test_the_keywords_are_the_flags():
    words = [sys.executable, "-m", "mtsp", "solve", "--help"]
    listing = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([a-z-]+)(?: <|$)", listing, re.MULTILINE)}
    arguments = {"matrix", "initial", "checkpoint", "history", "output", "plot"}
    for_each_stop = {"latlon", "service", "demand", "earliest", "latest", "requires"}
    assert set(mtsp.Options.__annotations__) - for_each_stop == flags - arguments - {"help", "json", "quiet", "format"}
    source = Path(mtsp.__file__).with_name("_options.py").read_text()
    assert len(re.findall(r'\| None\n(?:    \)\n)?    """', source)) == len(mtsp.Options.__annotations__)


def test_mypy_catches_a_wrong_keyword(tmp_path):
    api = pytest.importorskip("mypy.api", reason="mypy is not installed")
    calls = ["salesmen=3, objective='minsum', time=1", "salesman=3", "objective='longest'"]
    program = "import mtsp\n" + "".join(f"mtsp.solve([[0, 0]], {call})\n" for call in calls)
    report = api.run(["--config-file=", "--cache-dir", str(tmp_path), "-c", program])[0]
    assert re.findall(r"<string>:(\d): error", report) == ["3", "4"]
