"""Measures the default search on large and generated problems. Needs Linux.

pip install .
python3 benches/search.py DATA
"""

import os
import signal
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

import numpy as np
from numpy.typing import NDArray

import mtsp
from common import Run, find, parser, print_table, solve

Rows = Iterator[tuple[str, str]]
PLA85900_OPTIMUM = 142_382_641


def table(folder: Path, header: str, rows: NDArray[np.float64]) -> Path:
    np.savetxt(folder / "points.csv", rows, fmt="%.9f", delimiter=",", header=header, comments="")
    return folder / "points.csv"


def uniform(folder: Path, cities: int) -> Path:
    return table(folder, "x,y", np.random.default_rng(cities).uniform(size=(cities, 2)))


def timed(instance: Path, salesmen: int, seconds: float, *flags: object) -> Run:
    return solve(instance, "-m", salesmen, "--time", seconds, "--threads", 2, *flags)


def large(data: Path, folder: Path) -> Rows:
    for cities, salesmen, seconds in [(1_000_000, 10, 60), (100_000, 1, 10), (100_000, 100, 3), (10_000, 30, 3)]:
        run = timed(uniform(folder, cities), salesmen, seconds)
        # The expected best tour in the unit square. The last term is for its border.
        share = (0.7124 * cities**0.5 + 0.52) / salesmen
        yield (
            f"{cities:,} uniform, m = {salesmen}, {seconds} s: above a share of the best tour",
            f"{100 * (run.value / share - 1):+.2f}% in {run.peak / 1e6:.0f} MB",
        )
    run = timed(find(data, "pla85900"), 1, 10)
    yield "pla85900, 1 salesman, 10 s: above the optimum", f"{100 * (run.value / PLA85900_OPTIMUM - 1):+.2f}%"


def small(data: Path, folder: Path) -> Rows:
    def solved(sets: NDArray[np.float64], salesmen: int, threads: int) -> tuple[float, float]:
        start = time.perf_counter()
        results = mtsp.solve_many(sets, salesmen=salesmen, time=0.4, threads=threads, progress=False)
        return mean(result.longest for result in results), time.perf_counter() - start

    longest, seconds = solved(np.random.RandomState(3333).uniform(size=(100, 200, 2)), 10, 2)
    yield (
        "`solve_many`, 100 sets of 200 points, 10 salesmen, 0.4 s each: mean longest route",
        f"{longest:.4f} in {seconds:.1f} s",
    )
    _, seconds = solved(np.random.default_rng(1).uniform(size=(1000, 5, 2)), 2, 1)
    yield "`solve_many`, 1,000 sets of 5 points on one thread: time for each", f"{seconds:.2f} ms"


def planners(data: Path, folder: Path) -> Rows:
    for cities, generations in [(200, 400), (2_000, 80), (20_000, 10)]:
        rows = np.random.default_rng(cities).uniform(size=(cities, 3))
        flags = ("-m", 5, "--generations", generations, "--threads", 2)
        plane = solve(table(folder, "x,y", rows[:, :2]), *flags).processor
        stops = table(folder, "lat,lon,service_min", rows * [0.9, 1.35, 20] + [48, 9, 0])
        globe = solve(stops, *flags, "--speed", 60).processor
        yield f"{cities:,} stops with latitudes and service: time over the plane's", f"{globe / plane:.2f}"


def busy_threads(process: int) -> list[int]:
    """Samples how many threads have work, until the process ends."""
    samples: list[int] = []
    while True:
        try:
            states = [path.read_text().rpartition(")")[2][1] for path in Path(f"/proc/{process}/task").glob("*/stat")]
        except OSError:
            continue
        if states == ["Z"]:
            return samples
        samples.append(states.count("R"))
        time.sleep(0.01)


def cores(data: Path, folder: Path) -> Rows:
    for cities in (1_000, 10_000, 100_000):
        instance = uniform(folder, cities)
        run = timed(instance, 10, 10)
        yield f"{cities:,} cities: time in which one of two threads is idle", f"{2 - run.processor / run.wall:.1%}"
        busy: list[int] = []

        def watch(process: int, busy: list[int] = busy) -> None:
            busy.extend(busy_threads(process))

        solve(instance, "-m", 10, "--time", 10, "--threads", 32, watch=watch)
        yield (
            "the same on 32 threads: time in which only one has work; median threads with work",
            f"{mean(count <= 1 for count in busy):.1%}; {median(busy):.0f}",
        )


def interrupted(data: Path, folder: Path) -> Rows:
    def stop(process: int) -> None:
        time.sleep(10)
        os.kill(process, signal.SIGINT)

    for cities, salesmen in [(2_000, 10), (20_000, 10), (200_000, 1)]:
        instance = uniform(folder, cities)
        stopped = solve(instance, "-m", salesmen, "--time", 60, "--threads", 2, watch=stop).value
        loss = 100 * (stopped / timed(instance, salesmen, 10).value - 1)
        yield f"{cities:,} cities: a 60 s run that is stopped after 10 s, above a 10 s run", f"{loss:+.2f}%"


def main() -> None:
    parts = {part.__name__: part for part in (large, small, planners, cores, interrupted)}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = (row for name in given.only for row in parts[name](given.data, Path(folder)))
        print_table(["measure", "result"], rows)


if __name__ == "__main__":
    main()
