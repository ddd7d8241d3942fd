"""Time and memory on made-up days with all the rules, as they grow.

    python3 benches/large_day.py --stops 2500 5000 10000 20000

A run gets 1 ms for each stop, and `mtsp check` verifies its plan. "First plan" is a run with no search.
"""

import argparse
import csv
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import mtsp, print_table, solve

STOPS_PER_VEHICLE = 16
STOPS_PER_DEPOT = 500
Row = dict[str, object]


def stops_of(count: int, depots: int, draw: random.Random) -> Iterator[Row]:
    side = 25 * depots**0.5
    for number in range(-depots, count):
        row: Row = {
            "id": number,
            "x_km": draw.uniform(0, side),
            "y_km": draw.uniform(0, side),
            "depot": int(number < 0),
        }
        if number >= 0:
            row |= {"service_min": draw.randint(2, 10), "demand": draw.randint(0, 9), "pickup": draw.randint(0, 3)}
            row |= draw.choice(
                [
                    {},
                    {"windows": "08:00-11:00, 14:00-17:00", "setup_min": 4},
                    {"windows": "10:00-15:00", "priority": draw.randint(1, 5)},
                    {"release": "10:30"},
                    {"prize": 8},
                ]
            )
            row |= {"position": draw.choice(["first", "last"])} if number % 200 == 2 and "windows" not in row else {}
        if number >= 0 and number % 10 == 0 and number + 1 < count:
            place: Row = {axis: float(str(row[axis])) + draw.uniform(-3, 3) for axis in ("x_km", "y_km")}
            yield row | {"deliver_to": number + 1, "prize": "", "priority": ""}
            yield place | {"id": number + 1, "depot": 0, "service_min": 3}
        elif number < 0 or number % 10 != 1:
            yield row


def fleet_of(count: int, depots: int) -> Iterator[Row]:
    for depot in range(-depots, 0):
        each: Row = {"start": depot, "end": depot, "shift": "07:30-17:30", "reload": depot, "reload_time_min": 15}
        each |= {"break_min": 30, "break_window": "11:30-13:00", "count": count // depots // 2 + 1, "cost_per_hour": 25}
        yield each | {"name": f"Van {-depot}", "speed": 40, "capacity": 80, "fixed_cost": 60, "cost_per_km": 0.4}
        yield each | {"name": f"Car {-depot}", "speed": 50, "capacity": 30, "max_distance_km": 200, "max_stops": 30}


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def write_day(count: int, folder: Path) -> tuple[object, ...]:
    """Returns the file of the stops, and the flags that go with it."""
    stops, fleet = folder / "stops.csv", folder / "fleet.csv"
    depots = max(1, count // STOPS_PER_DEPOT)
    write(stops, list(stops_of(count, depots, random.Random(1))))
    write(fleet, list(fleet_of(count // STOPS_PER_VEHICLE, depots)))
    return stops, "--fleet", fleet, "--min-cities", 0, "--allow-unserved"


def measure(count: int, objective: str, folder: Path) -> list[object]:
    stops, *flags = *write_day(count, folder), "--objective", objective
    plan = folder / "plan.json"
    first = solve(stops, *flags, "--generations", 0)
    run = solve(stops, *flags, "--time", count / 1000, "-o", plan)
    mtsp("check", stops, plan, *flags)
    left, gain = len(run.result["unserved"]), 100 * (run.value / first.value - 1)
    return [f"{count:,}, {objective}", f"{first.wall:.1f}", f"{run.wall:.1f}", run.peak >> 20, left, f"{gain:+.0f}%"]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--stops", type=int, nargs="+", default=[2500, 5000, 10000, 20000])
    sizes = arguments.parse_args().stops
    header = ["stops", "first plan, s", "run, s", "MB", "left out", "value over the first plan's"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, (measure(size, goal, Path(folder)) for goal in ("cost", "minmax") for size in sizes))


if __name__ == "__main__":
    main()
