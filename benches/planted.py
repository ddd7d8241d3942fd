"""Problems that are built round a random plan, with hardly any room: does a solver find any plan?

    pip install pyvrp
    python3 benches/planted.py

They have 15 to 150 stops, up to three kinds of load, windows, longest days, mixed vans and two
depots, on points or on a random matrix. PyVRP gets the same time, and one run for each core.
"""

import argparse
import json
import math
import os
import random
import subprocess
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pyvrp
from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

from common import binary, print_table

DEPOTS = 2
NEVER = 10**6


@dataclass(frozen=True)
class Van:
    depot: int
    capacities: list[int]
    longest: int


@dataclass(frozen=True)
class Planted:
    """The depots are the first nodes."""

    travel: list[list[int]]
    service: list[int]
    demands: list[list[int]]
    windows: list[tuple[int, int]]
    vans: list[Van]


def plant(seed: int) -> Planted:
    draw = random.Random(seed)
    stops, kinds = round(15 * 10 ** draw.random()), draw.randint(1, 3)
    nodes, spare = range(DEPOTS + stops), draw.choice([0, 0, 0.01, 0.03])
    points = [(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in nodes]
    is_metric, timed_share, is_limited = draw.random() < 0.6, draw.choice([0, 0.3, 0.8]), draw.random() < 0.5
    travel = [
        [0 if a == b else round(math.dist(points[a], points[b])) if is_metric else draw.randint(1, 99) for b in nodes]
        for a in nodes
    ]
    service = [draw.randint(0, 20) * (node >= DEPOTS) for node in nodes]
    demands = [[draw.randint(1, 90) * (node >= DEPOTS) for _ in range(kinds)] for node in nodes]
    windows, vans = [(0, NEVER)] * len(nodes), []
    count = max(2, stops // draw.randint(5, 15))
    for number in range(count):
        route, depot, time = nodes[DEPOTS + number :: count], number % DEPOTS, 0
        for last, stop in zip([depot, *route], route, strict=False):
            time += service[last] + travel[last][stop]
            if draw.random() < timed_share:
                windows[stop] = (max(0, time - draw.randint(0, 40)), time + draw.randint(0, 40))
        time += service[route[-1]] + travel[route[-1]][depot]
        loads = [math.floor((1 + spare) * sum(demands[stop][kind] for stop in route)) for kind in range(kinds)]
        vans.append(Van(depot, loads, math.floor((1 + spare) * time) if is_limited else NEVER))
    return Planted(travel, service, demands, windows, vans)


def we_solve(case: Planted, seconds: float) -> bool:
    kinds = "abc"[: len(case.demands[0])]
    tables: dict[str, list[list[object]]] = {
        "stops": [["id", "service", "earliest", "latest", *(f"demand_{kind}" for kind in kinds)]],
        "fleet": [["name", "depot", "max_length", *(f"capacity_{kind}" for kind in kinds)]],
        "matrix": [[*row] for row in case.travel],
    }
    for node, window in enumerate(case.windows):
        tables["stops"].append([f"s{node}", case.service[node], *window, *case.demands[node]])
    for number, van in enumerate(case.vans):
        tables["fleet"].append([f"v{number}", f"s{van.depot}", van.longest, *van.capacities])
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in tables.items():
            Path(folder, name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        flags = f"--fleet fleet --matrix matrix --min-cities 0 --objective minsum --target 1e12 --time {seconds} --json"
        done = subprocess.run(
            [binary(), "solve", "stops", *flags.split()], cwd=folder, capture_output=True, check=False
        )
    if done.returncode not in (0, 1):
        raise SystemExit(done.stderr.decode())
    return done.returncode == 0 and not json.loads(done.stdout).get("unserved")


def pyvrp_solves(case: Planted, seconds: float, seed: int) -> bool:
    model = pyvrp.Model()
    places = [model.add_location(0, 0) for _ in case.travel]
    depots = [model.add_depot(place) for place in places[:DEPOTS]]
    for node in range(DEPOTS, len(places)):
        early, late = case.windows[node]
        model.add_client(
            places[node], case.demands[node], service_duration=case.service[node], tw_early=early, tw_late=late
        )
    for van in case.vans:
        home = depots[van.depot]
        model.add_vehicle_type(capacity=van.capacities, start_depot=home, end_depot=home, shift_duration=van.longest)
    for origin, row in zip(places, case.travel, strict=True):
        for goal, way in zip(places, row, strict=True):
            model.add_edge(origin, goal, way, way)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stop = MultipleCriteria([FirstFeasible(), MaxRuntime(seconds)])
        return bool(model.solve(stop, seed=seed, display=False).is_feasible())


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--cases", type=int, default=75)
    arguments.add_argument("--first-seed", type=int, default=1000)
    arguments.add_argument("--seconds", type=float, default=2)
    given, cores = arguments.parse_args(), os.cpu_count() or 1
    solved = []
    for case in map(plant, range(given.first_seed, given.first_seed + given.cases)):
        ours = we_solve(case, given.seconds)
        with ProcessPoolExecutor(cores) as pool:
            runs = [pool.submit(pyvrp_solves, case, given.seconds, seed) for seed in range(cores)]
        solved.append((ours, any(run.result() for run in runs)))
    counts = [solved.count(pair) for pair in ((True, True), (True, False), (False, True), (False, False))]
    print_table(["solved by both", "by mtsp alone", "by PyVRP alone", "by neither"], [counts])


if __name__ == "__main__":
    main()
