"""Measures big populations, large inputs and the overhead of a batch. Needs NumPy and Linux.

python3 benches/scale.py DATA
"""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from common import binary, find, mtsp, parser, print_table, run_batch, solve

POPULATION, WORDS = 65_536, 1001 + 5
TURNS = 5
Rows = Iterator[tuple[str, str]]


def seconds_of(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return median(once() for _ in range(repeats))


def memory(data: Path) -> Rows:
    flags = ("--method", "adaptive", "--population", POPULATION, "--generations", 10, "--backend", "cpu")
    peak = solve(find(data, "pr1002"), "-m", 5, *flags).peak
    yield (
        "adaptive, pr1002, 65,536: peak memory",
        f"{peak / 1e6:.0f} MB, {peak / (4 * WORDS * POPULATION):.2f} populations",
    )


def bench(instance: object, size: int, threads: int, *flags: object) -> Any:
    return json.loads(mtsp("bench", instance, "--population", size, "--threads", threads, "--json", *flags))


def on_cpu(report: Any, figure: str) -> float:
    return float(next(row[figure] for row in report["rows"] if row["backend"] == "cpu"))


def big_population(data: Path) -> Rows:
    source, target = np.ones((2, POPULATION * WORDS), np.uint32)

    def turn() -> tuple[float, ...]:
        cases = [(POPULATION, 2), (POPULATION, 1), (POPULATION // 10, 2)]
        copy = seconds_of(lambda: np.copyto(target, source), 5)
        reports = [bench(find(data, "pr1002"), *case, "-m", 5, "--repeats", 1) for case in cases]
        ceiling = reports[0]["ceilings"][0]["host_seconds"]
        return copy, ceiling, *(on_cpu(report, "generation_seconds") for report in reports)

    copy, ceiling, on_two, on_one, tenth = map(median, zip(*(turn() for _ in range(3)), strict=True))
    yield (
        "a generation of 65,536 over one plain copy",
        f"{on_two / copy:.1f} ({on_two * 1e3:.0f} ms, {copy * 1e3:.0f} ms)",
    )
    yield "the host's own part of it on the GPU path", f"{ceiling / copy:.1f} ({ceiling * 1e3:.0f} ms)"
    yield "speed on two threads over one", f"{on_one / on_two:.2f}"
    yield "a generation of 65,536 over one of 6,553", f"{on_two / tenth:.1f}"


def scoring(data: Path, folder: Path) -> Rows:
    def speeds(*cases: tuple[object, ...]) -> list[float]:
        """The best of several turns, since other work on the host only ever slows a run."""
        turns = [
            [on_cpu(bench(instance, 2048, 1, *flags), "edges_per_second") for instance, *flags in cases]
            for _ in range(TURNS)
        ]
        return [max(runs) for runs in zip(*turns, strict=True)]

    rows = np.random.default_rng(1).uniform(1, 9, size=(1002, 3))
    files = {header: folder / f"{header}.csv" for header in ("x,y", "x,y,service", "x,y,z", "lat,lon")}
    for header, file in files.items():
        np.savetxt(file, rows[:, : header.count(",") + 1], delimiter=",", header=header, comments="")
    plane, *kinds = speeds(*((file, "-m", 5) for file in files.values()))
    yield "scoring over the plane's: service, 3-D, globe", ", ".join(f"{plane / kind:.2f}" for kind in kinds)
    for objective in ("minmax", "minsum"):
        fleets = [(find(data, "pr1002"), "-m", salesmen, "--objective", objective) for salesmen in (5, 50)]
        pairs = (speeds(flags, (*flags, "--decode", "split")) for flags in fleets)
        yield (
            f"split over plain scoring, {objective}: 5 and 50 salesmen",
            ", ".join(f"{plain / split:.1f}" for plain, split in pairs),
        )


def small_and_huge(data: Path, folder: Path) -> Rows:
    def first_solution(cities: int) -> float:
        mtsp("generate", "uniform", cities + 1, "-o", folder / "u.tsp")
        return seconds_of(lambda: mtsp("solve", folder / "u.tsp", "-m", 10, "--time", 0.001, "--threads", 2), 3)

    small, large = first_solution(100_000), first_solution(1_000_000)
    yield "first solution, a million cities over 100,000", f"{large / small:.1f} ({large:.2f} s, {small:.2f} s)"
    mtsp("generate", "uniform", 1_000_000, "-o", folder / "u.csv")
    # An unknown depot ends the run as soon as the file is read.
    read = [str(binary()), "solve", str(folder / "u.csv"), "--depot", "0"]
    yield "reading a million rows of CSV", f"{seconds_of(lambda: subprocess.run(read, capture_output=True), 5):.2f} s"
    flags = ("-m", 5, "--method", "adaptive", "--generations", 1000, "--threads", 2)
    yield (
        "adaptive, berlin52, a million children",
        f"{seconds_of(lambda: mtsp('solve', find(data, 'berlin52'), *flags), 5):.2f} s",
    )
    yield "br17, 3 salesmen, no stop flag", f"{seconds_of(lambda: mtsp('solve', find(data, 'br17'), '-m', 3), 5):.2f} s"
    mtsp("generate", "uniform", 6, "-o", folder / "tiny.tsp")
    job = {"instance": folder / "tiny.tsp", "salesmen": 2, "seed": list(range(1000))}
    yield "a batch of 1,000 tiny runs, for each", f"{seconds_of(lambda: run_batch([job], folder / 'batch'), 1):.2f} ms"


def main() -> None:
    data = parser(__doc__).parse_args().data
    # `mtsp bench` would time every adapter too.
    os.environ["WGPU_BACKEND"] = "noop"
    with tempfile.TemporaryDirectory() as folder:
        # Memory comes first: a child's peak starts from that of this process.
        parts = (memory(data), big_population(data), scoring(data, Path(folder)), small_and_huge(data, Path(folder)))
        print_table(["measure", "result"], (row for part in parts for row in part))


if __name__ == "__main__":
    main()
