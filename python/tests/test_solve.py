import itertools
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mtsp

QUICK = {"salesmen": 3, "generations": 20}


def command(*words):
    return subprocess.run([Path(sys.executable).with_name("mtsp"), *words], capture_output=True, text=True)


def test_routes_are_row_indices_with_true_lengths(points, distances):
    result = mtsp.solve(points, **QUICK, depot=7)
    assert all(route[0] == route[-1] == 7 for route in result.routes)
    assert sorted(stop for route in result.routes for stop in route[1:-1]) == [row for row in range(40) if row != 7]
    lengths = [distances[route[:-1], route[1:]].sum() for route in result.routes]
    assert result.lengths == pytest.approx(lengths)
    assert (result.longest, result.total) == pytest.approx((max(lengths), sum(lengths)))
    assert 0 < result.lower_bound <= result.longest


def test_a_matrix_gives_the_optimum_of_brute_force():
    costs = np.random.default_rng(2).random((7, 7))
    best = min(costs[[0, *order], [*order, 0]].sum() for order in itertools.permutations(range(1, 7)))
    assert mtsp.solve(matrix=costs, objective="minsum").total == pytest.approx(best)


def test_any_container_type_or_stride_gives_the_same_routes(points, tmp_path):
    np.savetxt(tmp_path / "p.csv", points, delimiter=",", header="x,y", comments="")
    forms = [
        points.tolist(),
        *(points.astype(kind) for kind in ("u1", ">i4", "f2", "f4", object)),
        np.asfortranarray(points),
        np.repeat(points, 2, axis=0)[::2],
        pd.DataFrame(points),
        pd.DataFrame({"y": points[:, 1], "x": points[:, 0]}),
        pd.DataFrame({"name": [f"stop {row}" for row in range(40)], "x": points[:, 0], "y": points[:, 1]}),
        tmp_path / "p.csv",
        str(tmp_path / "p.csv"),
    ]
    expected = mtsp.solve(points, **QUICK).routes
    assert all(mtsp.solve(form, **QUICK).routes == expected for form in forms)


def test_a_frame_of_latitudes_and_longitudes_gives_kilometres():
    result = mtsp.solve(pd.DataFrame({"lon": [5, 5], "lat": [0, 1]}))
    assert (result.total, result.unit) == (pytest.approx(2 * np.radians(6371.0088)), "km")


@pytest.mark.parametrize("options", [{"salesmen": 99}, {"time": -1}, {"objective": "fair"}, {"mutation_rate": 0.5}])
def test_bad_options_get_the_message_of_the_command(points, tmp_path, options):
    np.savetxt(tmp_path / "p.csv", points)
    with pytest.raises(ValueError) as raised:
        mtsp.solve(tmp_path / "p.csv", **options)
    ran = command("solve", tmp_path / "p.csv", *(f"--{k.replace('_', '-')}={v}" for k, v in options.items()))
    assert ran.returncode == 2
    assert str(raised.value).splitlines()[0] in " ".join(ran.stderr.split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either"),
        ({"points": [[0, 0], [1, np.nan]]}, "point 1"),
        ({"points": [[0, 0], [1]]}, "one length"),
        ({"points": np.zeros((5, 4))}, "not 4"),
        ({"points": np.zeros((0, 2))}, "0 nodes"),
        ({"matrix": np.zeros((2, 8))}, "square"),
        ({"matrix": [[0, -1], [1, 0]]}, "negative"),
        ({"points": [[0, 0], [1, 1]], "salesman": 1}, "did you mean `salesmen`"),
        ({"points": [[0, 0], [1, 1]], "initial": [[0, -1, 0]]}, "not a row"),
        ({"points": [[0, 0], [1, 1]], "output": "no/such/folder.json"}, "cannot write"),
    ],
)
def test_bad_input_raises_value_error(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        mtsp.solve(**arguments)


def test_a_callback_watches_stops_and_may_raise(points):
    seen = []
    result = mtsp.solve(points, target=0, callback=lambda progress: seen.append(progress) or progress.generation == 5)
    assert [progress.generation for progress in seen] == list(range(6))
    assert result.run["stopped_by"] == "interrupted"
    with pytest.raises(ZeroDivisionError):
        mtsp.solve(points, target=0, callback=lambda _: 1 / 0)


def test_ctrl_c_from_another_thread_ends_an_endless_run(points):
    # The timer's thread can only run if the search has released the GIL.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        mtsp.solve(points, target=0)
    signal.signal(signal.SIGINT, previous)


def test_a_result_saves_draws_and_starts_another_run(points, tmp_path):
    np.savetxt(tmp_path / "p.csv", points)
    result = mtsp.solve(tmp_path / "p.csv", **QUICK, history=tmp_path / "h.csv")
    for name in ("r.json", "r.csv", "r.geojson", "r.tour"):
        result.save(tmp_path / name)
        assert (
            json.loads(command("check", tmp_path / "p.csv", tmp_path / name, "--json").stdout)["total"] == result.total
        )
    result.plot(tmp_path / "r.html")
    assert "<canvas" in (tmp_path / "r.html").read_text() and "<svg" in result._repr_svg_()
    assert len(pd.read_csv(tmp_path / "h.csv")) == 21
    for initial in (result, result.routes, tmp_path / "r.tour"):
        assert mtsp.solve(points, salesmen=3, method="adaptive", generations=0, initial=initial).value == result.value
    assert pickle.loads(pickle.dumps(result)) == result


def solve_quickly(points):
    return mtsp.solve(points, **QUICK)


def test_a_forked_process_can_solve(points):
    expected = solve_quickly(points)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(solve_quickly, (points,)).get(60) == expected
