"""Compares the CPU scorer with a parallel Numba loop, and the Python evaluator with NumPy indexing.

    pip install numba .
    python3 benches/scoring.py DATA

The two sides of each row take turns on the same population, and the median of each counts.
"""

import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

import common
import mtsp

SALESMEN, GENES, REPEATS = 5, 10_000_000, 21
Array = NDArray[Any]
# Scores once, and returns the seconds and the sum of all lengths.
Side = Callable[[], tuple[float, float]]


def plain_loop(matrix: Array, nodes: int, cities: Array, counts: Array, out: Array) -> None:
    for row in numba.prange(cities.shape[0]):
        first, longest, total = 0, np.float32(0), np.float32(0)
        for salesman in range(counts.shape[1]):
            here, length = 0, np.float32(0)
            for city in cities[row, first : first + counts[row, salesman]]:
                length += matrix[np.uint64(here * nodes + city)]
                here = city
            length += matrix[here * nodes]
            out[row, salesman] = length
            first, longest, total = first + counts[row, salesman], max(longest, length), total + length
        out[row, -2], out[row, -1] = longest, total


def by_indexing(matrix: Array, cities: Array, counts: Array) -> Array:
    """One gather for the arcs between cities, and a correction at each route's ends."""
    rows, ends = np.arange(len(cities))[:, None], counts.cumsum(axis=1)
    starts, arcs = ends - counts, matrix[cities, np.roll(cities, -1, axis=1)]
    arcs[rows, ends - 1] = matrix[cities[rows, ends - 1], 0] + matrix[0, cities[rows, starts]]
    return np.add.reduceat(arcs.ravel(), (starts + rows * cities.shape[1]).ravel()).reshape(counts.shape)


def timed(score: Callable[[], Array]) -> Side:
    def side() -> tuple[float, float]:
        start = time.perf_counter()
        lengths = score()
        return time.perf_counter() - start, float(lengths.sum(dtype=np.float64))

    return side


def compare(ours: Side, theirs: Side, edges: int) -> list[str]:
    turns = []
    for _ in range(REPEATS + 1):
        pair = []
        for side in (ours, theirs):
            # The other side's idle threads spin for a while, and this side's must then wake.
            time.sleep(0.05)
            side()
            pair.append(side())
        if not math.isclose(pair[0][1], pair[1][1], rel_tol=1e-3):
            raise SystemExit(f"the two sides disagree: {pair}")
        turns.append([seconds for seconds, _ in pair])
    our_speed, their_speed = (edges / median(seconds) / 1e6 for seconds in zip(*turns[1:], strict=True))
    return [f"{our_speed:,.0f}", f"{their_speed:,.0f}", f"{our_speed / their_speed:.2f}"]


def population(path: Path, nodes: int, kind: str) -> tuple[Array, Array]:
    size, random = GENES // nodes, np.random.default_rng(1)
    routes = json.loads(common.mtsp("solve", path, "-m", SALESMEN, "--generations", 10, "--json"))["routes"]
    cities = np.tile([int(stop) - 1 for route in routes for stop in route["stops"][1:-1]], (size, 1))
    counts = np.tile([len(route["stops"]) - 2 for route in routes], (size, 1))
    if kind == "random":
        return random.permuted(cities, axis=1), counts
    for row in cities:
        swapped = random.choice(len(row), 2, replace=False)
        row[swapped] = row[swapped[::-1]]
    return cities, counts


def against_numba(path: Path, matrix: Array, cities: Array, counts: Array, threads: int) -> list[str]:
    loop, out = numba.njit(parallel=True, fastmath=True)(plain_loop), np.zeros((len(cities), SALESMEN + 2), np.float32)
    flat, genes, shares = matrix.astype(np.float32).ravel(), cities.astype(np.int32), counts.astype(np.int32)
    with tempfile.NamedTemporaryFile() as file:
        np.hstack([genes, shares]).astype("<u4").tofile(file.name)
        command = [str(common.built("--bench", "score_file")), str(path), str(SALESMEN), file.name]
        environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
        ) as scorer:

            def ours() -> tuple[float, float]:
                assert scorer.stdin and scorer.stdout
                print(file=scorer.stdin, flush=True)
                seconds, total = map(float, scorer.stdout.readline().split())
                return seconds, total

            theirs = timed(lambda: loop(flat, len(matrix), genes, shares, out) or out[:, -1])
            return compare(ours, theirs, cities.size + counts.size)


def against_numpy(points: Array, matrix: Array, cities: Array, counts: Array, threads: int) -> list[str]:
    evaluator = mtsp.Evaluator(points, salesmen=SALESMEN, threads=threads, backend="cpu")
    ours, theirs = (
        timed(lambda: evaluator.score(cities, counts).total),
        timed(lambda: by_indexing(matrix, cities, counts)),
    )
    return compare(ours, theirs, cities.size + counts.size)


def main() -> None:
    arguments = common.parser(__doc__)
    arguments.add_argument("--threads", type=int, default=2)
    given = arguments.parse_args()
    numba.set_num_threads(given.threads)
    rows = []
    for name in ("pr1002", "rl5915"):
        path = common.find(given.data, name)
        points = np.array(common.coordinates(path))
        matrix = np.hypot(*(points[:, None, axis] - points[None, :, axis] for axis in (0, 1)))
        for kind in ("random", "converged"):
            cities, counts = population(path, len(points), kind)
            rows.append([f"{name}, {kind}", "Numba", *against_numba(path, matrix, cities, counts, given.threads)])
            for width in ("int32", "int64") if (name, kind) == ("pr1002", "random") else ():
                speeds = against_numpy(points, matrix, cities.astype(width), counts, given.threads)
                rows.append([f"{name}, {kind}, from Python with checks, {width}", "NumPy", *speeds])
    common.print_table(["million edges a second", "yardstick", "mtsp", "theirs", "ratio"], rows)


if __name__ == "__main__":
    main()
