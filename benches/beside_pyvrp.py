"""Runs PyVRP beside the default search on cases with capacities or windows, at equal time and cores.

    pip install pyvrp
    python3 benches/beside_pyvrp.py DATA capacity --seconds 10

PyVRP uses one thread, so it gets one independent run for each of ours, and its best counts. Its
time leaves out its reading, and ours does not. PyVRP's own code checks and measures our routes.
"""

import json
import math
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import pyvrp
from pyvrp.stop import MaxRuntime

from common import cases_of, find, mtsp, parser, print_table

# Our word for the rounding, PyVRP's, and what PyVRP multiplies lengths by.
ROUNDINGS = {"capacity": ("tsplib", "round", 1), "windows": ("dimacs", "dimacs", 10)}
TEN_CASES = r"^(X-n(101|157|200|256|351|459|561|670|801|1001)-.*|R?C?[12]_\d+_1)$"


def length_of(solution: pyvrp.Solution) -> float:
    return float(solution.distance()) if solution.is_feasible() and solution.is_complete() else math.inf


def their_length(path: Path, rounding: str, seconds: float, seed: int) -> float:
    return length_of(pyvrp.solve(pyvrp.read(path, rounding), MaxRuntime(seconds), seed=seed, collect_stats=False).best)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("set", choices=ROUNDINGS)
    arguments.add_argument("--seconds", type=float, default=10)
    arguments.add_argument("--threads", type=int, default=2)
    arguments.add_argument("--only", default=TEN_CASES, help="a regular expression for names such as X-n101-k25")
    given = arguments.parse_args()
    ours, theirs, scale = ROUNDINGS[given.set]

    names, gaps = [], []
    for case in (case for case in cases_of(given.set) if re.search(given.only, case.name)):
        path = find(given.data, case.instance)
        flags = ("--vrp", "--rounding", ours, "--time", given.seconds, "--threads", given.threads, "--json")
        routes = json.loads(mtsp("solve", path, *flags))["routes"]
        # The file numbers its clients from 2, and PyVRP from 0.
        visits = [[int(stop) - 2 for stop in route["stops"][1:-1]] for route in routes]
        own = length_of(pyvrp.Solution(pyvrp.read(path, theirs), visits))
        with ProcessPoolExecutor(given.threads) as pool:
            runs = [pool.submit(their_length, path, theirs, given.seconds, seed) for seed in range(given.threads)]
        names.append(case.name)
        gaps.append([100 * (length / scale / case.best - 1) for length in (own, min(run.result() for run in runs))])
    gaps.append([mean(column) for column in zip(*gaps, strict=True)])
    rows = ([name, *(f"{gap:+.2f}" for gap in row)] for name, row in zip([*names, "mean"], gaps, strict=True))
    print_table(["gap %", "mtsp", "PyVRP"], rows)


if __name__ == "__main__":
    main()
