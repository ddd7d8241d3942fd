"""Measures big populations, large instances and the overhead of a batch. Needs NumPy and Linux.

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

from common import binary, find, mtsp, parser, print_table, run_batch

POPULATION, WORDS = 65_536, 1001 + 5
Rows = Iterator[tuple[str, str]]


def seconds_of(work: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return median(once() for _ in range(repeats))


def solve(*words: object) -> tuple[Any, int]:
    """The result, and the peak memory in bytes."""
    with subprocess.Popen([binary(), "solve", *map(str, words), "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        result = json.load(process.stdout)
        return result, 1024 * os.wait4(process.pid, 0)[2].ru_maxrss


def memory_and_large_instance(data: Path) -> Rows:
    flags = ("--method", "adaptive", "--population", POPULATION, "--generations", 10, "--backend", "cpu")
    peak = solve(find(data, "pr1002"), "-m", 5, *flags)[1]
    yield (
        "adaptive, pr1002, 65,536: peak memory",
        f"{peak / 1e6:.0f} MB, {peak / (4 * WORDS * POPULATION):.2f} populations",
    )
    result, peak = solve(find(data, "pla85900"), "-m", 10, "--time", 60, "--threads", 2)
    yield "pla85900, 10 salesmen, 60 s: longest route", f"{result['longest']:,.0f} in {peak / 2**20:.0f} MiB"


def big_population(data: Path) -> Rows:
    def generation(size: int, threads: int) -> float:
        flags = ("--population", size, "--threads", threads, "--repeats", 1, "--json")
        rows = json.loads(mtsp("bench", find(data, "pr1002"), "-m", 5, *flags))["rows"]
        return float(next(row["generation_seconds"] for row in rows if row["backend"] == "cpu"))

    source, target = np.ones((2, POPULATION * WORDS), np.uint32)
    turns = [
        (
            seconds_of(lambda: np.copyto(target, source), 5),
            *(generation(*case) for case in [(POPULATION, 2), (POPULATION, 1), (POPULATION // 10, 2)]),
        )
        for _ in range(5)
    ]
    copy, on_two, on_one, tenth = map(median, zip(*turns, strict=True))
    yield (
        "a generation of 65,536 over one plain copy",
        f"{on_two / copy:.1f} ({on_two * 1e3:.0f} ms, {copy * 1e3:.0f} ms)",
    )
    yield "speed on two threads over one", f"{on_one / on_two:.2f}"
    yield "a generation of 65,536 over one of 6,553", f"{on_two / tenth:.1f}"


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
        parts = (memory_and_large_instance(data), big_population(data), small_and_huge(data, Path(folder)))
        print_table(["measure", "result"], (row for part in parts for row in part))


if __name__ == "__main__":
    main()
