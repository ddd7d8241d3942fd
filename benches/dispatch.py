"""How much a short replan loses to a long one.

    python3 benches/dispatch.py

Each day has 250 stops and ten vans, with windows and lunch. At 10:30 ten orders are cancelled, 25 come in, and on
every other day a van breaks down.
"""

import argparse
import json
import random
import tempfile
from pathlib import Path

from common import mtsp, print_table
from large_day import Row, write

STOPS, CANCELLED, ADDED = 235, 10, 25
DEPOT: Row = {"id": "Depot", "x_km": 0, "y_km": 0, "depot": 1}
VANS: Row = {"name": "Van", "count": 10, "start": "Depot", "end": "Depot", "speed": 35, "capacity": 150}
HOURS: Row = {"shift": "08:00-19:00", "break_min": 30, "break_window": "11:30-13:30"}


def order(number: int, draw: random.Random) -> Row:
    windows = ["", "", "12:00-17:00"] + ["08:00-12:00"] * (number < STOPS)
    place: Row = {axis: draw.uniform(-20, 20) for axis in ("x_km", "y_km")}
    needs: Row = {"service_min": draw.randint(4, 12), "demand": draw.randint(1, 8), "window": draw.choice(windows)}
    return {"id": number, "depot": 0} | place | needs


def measure(seed: int, objective: str, folder: Path) -> list[str]:
    stops, fleet, plan = (folder / name for name in ("stops.csv", "fleet.csv", "plan.json"))
    draw = random.Random(seed)
    orders = [order(number, draw) for number in range(STOPS + ADDED)]
    write(stops, [DEPOT, *orders[:STOPS]])
    write(fleet, [VANS | HOURS])
    flags = ("--fleet", fleet, "--objective", objective, "--allow-unserved", "--time", 3, "-o", plan, "--json")
    routes = json.loads(mtsp("solve", stops, *flags))["routes"]
    later = [own["id"] for route in routes for own in route["visits"] if own["start"] > 13 * 60 and own["id"].isdigit()]
    cancelled = draw.sample(later, min(CANCELLED, len(later)))
    write(stops, [DEPOT, *(own for own in orders if str(own["id"]) not in cancelled)])
    event = ["--now", "10:30", *["--withdraw", routes[0]["salesman"]] * (seed % 2), "--json"]
    short, long = (json.loads(mtsp("replan", stops, plan, *event, "--time", seconds)) for seconds in (2, 30))
    left = f"{len(short['unserved'])}, {len(long['unserved'])}"
    return [f"{seed}, {objective}", left, f"{100 * (short['value'] / long['value'] - 1):+.2f}%"]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    seeds = arguments.parse_args().seeds
    with tempfile.TemporaryDirectory() as folder:
        rows = (measure(seed, objective, Path(folder)) for objective in ("minmax", "cost") for seed in seeds)
        print_table(["day", "left out", "2 s over 30 s"], rows)


if __name__ == "__main__":
    main()
