"""How much a short replan loses to a long one, and how soon the page of a large plan opens.

    python3 benches/dispatch.py
    python3 benches/dispatch.py --page 20000

Each day has 250 stops and ten vans, with windows and lunch. At 10:30 ten orders are cancelled, 25 come in, and on
every other day a van breaks down.

`--page` needs Chromium. A time is the median of five, from the browser's start until it has saved a picture.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from common import mtsp, print_table
from large_day import Row, write, write_day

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


def seconds_to_open(page: Path) -> float:
    quiet = ["--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    files = [f"--user-data-dir={page.parent / 'profile'}", f"--screenshot={page.with_suffix('.png')}", page.as_uri()]
    start = time.perf_counter()
    command = ["chromium", "--headless", "--disable-gpu", "--window-size=1280,900", *quiet, *as_root, *files]
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start


def open_pages(stops: int, folder: Path) -> None:
    empty, plan = folder / "empty.html", folder / "plan.html"
    empty.write_text("<!doctype html>")
    mtsp("solve", *write_day(stops, folder), "--objective", "cost", "--time", 3, "-o", plan)
    medians = (statistics.median(seconds_to_open(page) for _ in range(5)) for page in (empty, plan))
    print_table(["an empty page, s", f"{stops:,} stops, s"], [[f"{own:.2f}" for own in medians]])


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments.add_argument("--page", type=int, metavar="STOPS")
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if given.page:
            open_pages(given.page, Path(folder))
        else:
            rows = (measure(seed, goal, Path(folder)) for goal in ("minmax", "cost") for seed in given.seeds)
            print_table(["day", "left out", "2 s over 30 s"], rows)


if __name__ == "__main__":
    main()
