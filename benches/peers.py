"""Runs LKH-3 and OR-Tools beside the default search on min-max cases, at equal time and threads.

    pip install elkai ortools numpy
    python3 benches/peers.py DATA --seconds 10

Neither peer uses threads for this problem, so each gets one independent run for each of ours,
and its best counts. All lengths are measured here, from the routes.
"""

import json
import math
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from statistics import mean

import numpy as np
from numpy.typing import NDArray

from common import cases_of, coordinates, find, mtsp, parser, print_table

Points = list[tuple[float, float]]
Routes = list[list[int]]
Peer = Callable[[Points, int, float, int], Routes]
# Both peers round distances, so the points are scaled until that does not matter.
SCALED_WIDTH = 100_000
DEFAULT_CASES = r"^(kroA200-3|lin318-5|rat783-(5|10)|pcb1173-(5|10)|pr2392-(5|20)|fnl4461-10)$"


def scaled(points: Points) -> NDArray[np.float64]:
    array = np.array(points)
    return np.asarray(array * SCALED_WIDTH / np.ptp(array, axis=0).max())


def lkh(points: Points, salesmen: int, seconds: float, run: int) -> Routes:
    from elkai import _elkai

    parameters = (
        f"PROBLEM_FILE = :stdin:\nSPECIAL\nSALESMEN = {salesmen}\nMTSP_OBJECTIVE = MINMAX\nMTSP_MIN_SIZE = 1\n"
        f"MAX_CANDIDATES = 6\nINITIAL_PERIOD = 100\nRUNS = 1\nMAX_TRIALS = 1000000000\nTIME_LIMIT = {seconds}\n"
        f"SEED = {run + 1}\nTRACE_LEVEL = 0\n"
    )
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(scaled(points), 1))
    problem = f"TYPE : TSP\nDIMENSION : {len(points)}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{rows}"
    tour = _elkai.solve_problem(parameters, problem)
    routes: Routes = []
    for node in tour[tour.index(1) :] + tour[: tour.index(1)]:
        if node == 1 or node > len(points):
            routes.append([])
        else:
            routes[-1].append(node - 1)
    return routes


def balanced_start(points: NDArray[np.float64], costs: NDArray[np.int64], salesmen: int) -> Routes:
    """A sector round the depot for each salesman, in 2-opt order. From its own start OR-Tools ends far worse."""
    offsets = points[1:] - points[0]
    middle = complex(*offsets.mean(axis=0))
    by_angle = 1 + np.argsort(np.angle((offsets[:, 0] + 1j * offsets[:, 1]) / (middle or 1)))
    routes = []
    for sector in np.array_split(by_angle, salesmen):
        tour, left = [0], sector
        while len(left):
            nearest = costs[tour[-1], left].argmin()
            tour.append(left[nearest])
            left = np.delete(left, nearest)
        order, has_gained = np.array([*tour, 0]), True
        while has_gained:
            has_gained = False
            for cut in range(1, len(order) - 2):
                a, b, c, d = order[cut - 1], order[cut], order[cut + 1 : -1], order[cut + 2 :]
                gains = costs[a, b] + costs[c, d] - costs[a, c] - costs[b, d]
                if gains.max() > 0:
                    end = cut + 2 + gains.argmax()
                    order[cut:end], has_gained = order[cut:end][::-1].copy(), True
        routes.append(order[1:-1].tolist())
    return routes


def or_tools(points: Points, salesmen: int, seconds: float, run: int) -> Routes:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    start, places = time.monotonic(), scaled(points)
    costs = np.rint(np.hypot(*(places[:, None, axis] - places[None, :, axis] for axis in (0, 1)))).astype(np.int64)
    manager = pywrapcp.RoutingIndexManager(len(points), salesmen, 0)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(costs.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, 2**40, True, "length")
    model.GetDimensionOrDie("length").SetGlobalSpanCostCoefficient(100)
    routes = balanced_start(places, costs, salesmen)
    search, kinds = pywrapcp.DefaultRoutingSearchParameters(), routing_enums_pb2.LocalSearchMetaheuristic
    search.local_search_metaheuristic = (kinds.GUIDED_LOCAL_SEARCH, kinds.TABU_SEARCH, kinds.SIMULATED_ANNEALING)[
        run % 3
    ]
    search.time_limit.FromMilliseconds(max(100, int(1000 * (start + seconds - time.monotonic()))))
    model.CloseModelWithParameters(search)
    first = model.ReadAssignmentFromRoutes([[manager.NodeToIndex(city) for city in route] for route in routes], True)
    solution = first and model.SolveFromAssignmentWithParameters(first, search)
    for salesman in range(salesmen if solution else 0):
        routes[salesman], index = [], solution.Value(model.NextVar(model.Start(salesman)))
        while not model.IsEnd(index):
            routes[salesman].append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
    return routes


def longest(points: Points, salesmen: int, routes: Routes) -> float:
    if len(routes) != salesmen or sorted(city for route in routes for city in route) != list(range(1, len(points))):
        raise SystemExit("a solver gave routes that do not visit each city once")
    return max(sum(math.dist(points[a], points[b]) for a, b in pairwise([0, *route, 0])) for route in routes)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seconds", type=float, default=10)
    arguments.add_argument("--threads", type=int, default=2)
    arguments.add_argument("--only", default=DEFAULT_CASES, help="a regular expression for names such as rat783-5")
    given = arguments.parse_args()

    rows, all_gaps = [], []
    # att532 has a metric of its own, which the peers are not given here.
    for case in (case for case in cases_of("minmax") if re.search(given.only, case.name) and case.instance != "att532"):
        path = find(given.data, case.instance)
        points, flags = coordinates(path), ("--time", given.seconds, "--threads", given.threads, "--json")
        ours = json.loads(mtsp("solve", path, "-m", case.salesmen, *flags))
        routes = [[int(stop) - 1 for stop in route["stops"][1:-1]] for route in ours["routes"]]
        results = [(longest(points, case.salesmen, routes), ours["run"]["seconds"])]
        peers: tuple[Peer, ...] = (lkh, or_tools)
        for peer in peers:
            start = time.monotonic()
            with ProcessPoolExecutor(given.threads) as pool:
                runs = [pool.submit(peer, points, case.salesmen, given.seconds, run) for run in range(given.threads)]
            results.append(
                (min(longest(points, case.salesmen, run.result()) for run in runs), time.monotonic() - start)
            )
        all_gaps.append([100 * (value / case.best - 1) for value, _ in results])
        rows.append(
            [case.name, *(f"{gap:+.2f} ({took:.0f} s)" for gap, (_, took) in zip(all_gaps[-1], results, strict=True))]
        )
    rows.append(["mean", *(f"{mean(gaps):+.2f}" for gaps in zip(*all_gaps, strict=True))])
    print_table(["gap %", "mtsp", "LKH-3", "OR-Tools"], rows)


if __name__ == "__main__":
    main()
