"""What the benchmark scripts share: the release build, the data, and batches of runs."""

import argparse
import csv
import json
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
Job = dict[str, object]


@dataclass(frozen=True)
class Case:
    """A row of best-known.csv."""

    set: str
    instance: str
    salesmen: int
    max_cities: int | None
    best: float

    @property
    def name(self) -> str:
        return f"{self.instance}-{self.salesmen}"


def cases_of(set_name: str) -> list[Case]:
    with (PROJECT / "benches" / "best-known.csv").open() as file:
        return [
            Case(
                set_name, row["instance"], int(row["salesmen"]), int(row["max_cities"] or 0) or None, float(row["best"])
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


def find(data: Path, name: str) -> Path:
    for ending in (".tsp", ".atsp", ".csv", ".tsp.gz", ".atsp.gz"):
        for path in sorted(data.rglob(name + ending)):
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
