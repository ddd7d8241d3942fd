"""What the benchmark scripts share: the release build, the data, and batches of runs."""

import argparse
import csv
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[1]
Job = dict[str, object]
# The sets that are read with --vrp, and how their published values are rounded.
VRP_ROUNDING = {
    **dict.fromkeys(("capacity", "coloured"), "tsplib"),
    **dict.fromkeys(("windows", "prizes", "reloads"), "dimacs"),
    **dict.fromkeys(("fleet-costs", "returns", "pairs", "depots"), "none"),
}


@dataclass(frozen=True)
class Case:
    """A row of best-known.csv."""

    set: str
    instance: str
    salesmen: int
    """0 where the files give it."""
    max_cities: int | None
    best: float

    @property
    def name(self) -> str:
        return f"{self.instance}-{self.salesmen}" if self.salesmen else self.instance


def cases_of(set_name: str) -> list[Case]:
    with (PROJECT / "benches" / "best-known.csv").open() as file:
        return [
            Case(
                set_name,
                row["instance"],
                int(row["salesmen"] or 0),
                int(row["max_cities"] or 0) or None,
                float(row["best"]),
            )
            for row in csv.DictReader(file)
            if row["set"] == set_name
        ]


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("data", type=Path, help="a folder with the instances in it or below it")
    return arguments


def built(*target: str) -> Path:
    """Builds one target for release, and returns its executable."""
    command = ["cargo", "build", "--release", "--quiet", "--message-format=json", *target]
    lines = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    messages = map(json.loads, lines)
    return Path(next(m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == target[-1]))


@cache
def binary() -> Path:
    return built("--bin", "mtsp")


def mtsp(*words: object) -> str:
    return subprocess.run([binary(), *map(str, words)], stdout=subprocess.PIPE, text=True, check=True).stdout


@dataclass(frozen=True)
class Run:
    """A run of `mtsp solve`, with its peak memory in bytes and its times in seconds."""

    result: Any
    peak: int
    processor: float
    wall: float

    @property
    def value(self) -> float:
        return float(self.result["value"])


def solve(*words: object, watch: Callable[[int], None] | None = None) -> Run:
    """`watch` gets the process id while the run goes on."""
    command = [str(binary()), "solve", *map(str, words), "--json"]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as notes:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=out, stderr=notes) as process:
            if watch:
                watch(process.pid)
            usage = os.wait4(process.pid, 0)[2]
        wall = time.perf_counter() - start
        if not out.tell():
            notes.seek(0)
            raise SystemExit(notes.read().decode())
        out.seek(0)
        # The routes of a large run would raise this process's memory, from which a child's peak starts.
        result = json.load(out, object_hook=lambda part: None if "stops" in part else part)
    return Run(result, 1024 * usage.ru_maxrss, usage.ru_utime + usage.ru_stime, wall)


def find(data: Path, name: str, set_name: str = "") -> Path:
    """Some sets reuse the names of others, and so lie in folders that are called like them."""
    for ending in (".tsp", ".atsp", ".vrp", ".ctsp", ".vrpspd", ".txt", ".csv", ".tsp.gz", ".atsp.gz"):
        for path in sorted(data.rglob(name + ending)):
            if all((path.parent.name == own) == (set_name == own) for own in ("prizes", "returns")):
                return path.resolve()
    raise SystemExit(f"{data} has no {name}; instances/README.md tells where to get it")


def coordinates(path: Path) -> list[tuple[float, float]]:
    """Read here and not by the solver, so that the peers and the yardsticks owe it nothing."""
    rows = map(str.split, path.read_text().split("NODE_COORD_SECTION")[1].splitlines())
    return [(float(row[1]), float(row[2])) for row in rows if len(row) == 3]


def run_batch(jobs: Sequence[Job], out: Path) -> list[dict[str, str]]:
    """The summary's row for each run, in order. Runs that are in `out` already are not repeated."""
    out.mkdir(parents=True, exist_ok=True)
    tables = (
        "".join(f"{key} = {json.dumps(value, default=str)}\n" for key, value in job.items() if value is not None)
        for job in jobs
    )
    (out / "jobs.toml").write_text("".join(f"[[job]]\n{table}\n" for table in tables))
    mtsp("batch", out / "jobs.toml", "--out", out)
    with (out / "summary.csv").open() as file:
        return list(csv.DictReader(file))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] + ["--:"] * (len(header) - 1)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
