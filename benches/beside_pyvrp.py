"""Runs PyVRP beside the default search on cases with constraints, at equal time and cores.

    pip install pyvrp
    python3 benches/beside_pyvrp.py DATA capacity --seconds 10

PyVRP uses one thread, so it gets one independent run for each of ours, and its best counts. Its
time leaves out its reading, and ours does not. PyVRP's own code checks and measures our routes.
"""

import math
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from common import VRP_ROUNDING, cases_of, find, mtsp, parser, print_table

# For our word for a rounding: PyVRP's, and what it multiplies lengths by.
ROUNDINGS = {"tsplib": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}
TEN_CASES = r"^(X-n(101|157|200|256|351|459|561|670|801|1001)-.*|R?C?[12]_\d+_1)$"


def numbers(text: str) -> list[list[int]]:
    return [[round(float(word)) for word in line.split()] for line in text.splitlines() if line.strip()]


def data_of(
    points: list[list[int]], fleet: pyvrp.VehicleType, clients: list[pyvrp.Client], shipments: list[pyvrp.Shipment]
) -> pyvrp.ProblemData:
    matrix = np.array([[round(1000 * math.dist(one, other)) for other in points] for one in points])
    # PyVRP's reader of solutions finds the vehicles' numbers in the name.
    fleet = fleet.replace(name=",".join(map(str, range(fleet.num_available))))
    places = [pyvrp.Location(*point) for point in points]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [matrix], [matrix], shipments=shipments)


def li_and_lim(text: str) -> pyvrp.ProblemData:
    """A row is the id, x, y, the amount, the window, the service, and the ids of its pickup and its delivery."""
    (count, capacity, _), *rows = numbers(text)
    times = [[1000 * time for time in row[4:7]] for row in rows]
    shipments = [
        pyvrp.Shipment(row[0], row[8], *times[row[0]], *times[row[8]], amount=[row[3]]) for row in rows if row[8]
    ]
    fleet = pyvrp.VehicleType(count, [capacity], tw_late=times[0][1])
    return data_of([row[1:3] for row in rows], fleet, [], shipments)


def with_returns(text: str) -> pyvrp.ProblemData:
    """LKH-3's VRPSPD. A row of amounts ends with the pickup and the delivery."""
    head, points, amounts = re.split(r"\w+_SECTION", text)[:3]
    count, capacity = (int(re.findall(rf"{key}\s*:\s*(\d+)", head)[0]) for key in ("VEHICLES", "CAPACITY"))
    clients = [pyvrp.Client(row[0] - 1, [row[6]], [row[5]]) for row in numbers(amounts)[1:]]
    return data_of([row[1:] for row in numbers(points)], pyvrp.VehicleType(count, [capacity]), clients, [])


def read(path: Path, rounding: str) -> pyvrp.ProblemData:
    own = {".txt": li_and_lim, ".vrpspd": with_returns}.get(path.suffix)
    return own(path.read_text()) if own else pyvrp.read(path, rounding)


def cost_of(solution: pyvrp.Solution) -> float:
    is_valid = solution.is_feasible() and solution.is_complete()
    return float(pyvrp.CostEvaluator([0], 0, 0).cost(solution)) if is_valid else math.inf


def their_cost(path: Path, rounding: str, seconds: float, seed: int) -> float:
    return cost_of(pyvrp.solve(read(path, rounding), MaxRuntime(seconds), seed=seed, collect_stats=False).best)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("set", choices=[name for name in VRP_ROUNDING if name != "coloured"])
    arguments.add_argument("--seconds", type=float, default=10)
    arguments.add_argument("--threads", type=int, default=2)
    arguments.add_argument("--only", help="a regular expression for names such as X-n101-k25")
    given = arguments.parse_args()
    only = given.only or (TEN_CASES if given.set in ("capacity", "windows") else "")
    ours = VRP_ROUNDING[given.set]
    theirs, scale = ROUNDINGS[ours]

    names, gaps = [], []
    for case in (case for case in cases_of(given.set) if re.search(only, case.name)):
        path = find(given.data, case.instance, case.set)
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "routes.sol"
            limits = ("--time", given.seconds, "--threads", given.threads)
            mtsp("solve", path, "--vrp", "--rounding", ours, *limits, "-o", out)
            own = cost_of(pyvrp.read_solution(out, read(path, theirs)))
        with ProcessPoolExecutor(given.threads) as pool:
            runs = [pool.submit(their_cost, path, theirs, given.seconds, seed) for seed in range(given.threads)]
        names.append(case.name)
        gaps.append([100 * (cost / scale / case.best - 1) for cost in (own, min(run.result() for run in runs))])
    gaps.append([mean(column) for column in zip(*gaps, strict=True)])
    rows = ([name, *(f"{gap:+.2f}" for gap in row)] for name, row in zip([*names, "mean"], gaps, strict=True))
    print_table(["gap %", "mtsp", "PyVRP"], rows)


if __name__ == "__main__":
    main()
