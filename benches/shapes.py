"""Large problems with capacities, each against a plan or a bound that takes a few lines.

    python3 benches/shapes.py --stops 2000 20000 100000

A run gets 0.25 ms for each stop, and at least 2 s. The depot is in the middle of a square of 1,000,
demands are 1 to 9, and the objective is min-max. A ratio under 1 beats the yardstick.
"""

import argparse
import math
import random
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from common import print_table, solve

STOPS_PER_VAN = 100


class Stop(NamedTuple):
    """Its place is counted from the depot."""

    place: complex
    demand: int


def round_trip(stops: Sequence[Stop]) -> float:
    """To the farthest stop. No plan is shorter."""
    return 2 * max(abs(stop.place) for stop in stops)


def swept(stops: Sequence[Stop], capacity: int) -> float:
    """The longest route when each van takes the next sector that fills it."""
    sectors: list[list[complex]] = [[]]
    room = capacity
    for place, demand in sorted(stops, key=lambda own: (math.atan2(own.place.imag, own.place.real), abs(own.place))):
        if demand > room:
            sectors.append([])
            room = capacity
        sectors[-1].append(place)
        room -= demand
    longest = 0.0
    for sector in sectors:
        middle = len(sector) // 2
        way = [0, *sorted(sector[:middle], key=abs), *sorted(sector[middle:], key=abs, reverse=True), 0]
        longest = max(longest, sum(abs(way[leg + 1] - way[leg]) for leg in range(len(way) - 1)))
    return longest


def longest_route(stops: Sequence[Stop], vans: int, *flags: object) -> float:
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        rows = (f"{place.real},{place.imag},{demand}\n" for place, demand in stops)
        Path(file.name).write_text("x,y,demand\n0,0,0\n" + "".join(rows))
        return solve(file.name, "-m", vans, "--time", max(2, len(stops) / 4000), *flags).value


def ratios(count: int, seed: int) -> Iterator[tuple[str, float]]:
    draw, vans = random.Random(seed), count // STOPS_PER_VAN
    square = [Stop(complex(draw.uniform(-500, 500), draw.uniform(-500, 500)), draw.randint(1, 9)) for _ in range(count)]
    demand = sum(stop.demand for stop in square)
    capacity = math.ceil(1.02 * demand / vans)
    full = longest_route(square, vans, "--capacity", capacity)
    yield "2% spare, over a sweep", full / swept(square, capacity)
    yield "The same, over the trip to the farthest stop", full / round_trip(square)
    for name, places in (("On a line", lambda place: place.real), ("At one place", lambda _: 400 + 400j)):
        moved = [Stop(places(stop.place), stop.demand) for stop in square]
        yield f"{name}, over that trip", longest_route(moved, vans, "--capacity", capacity + 10) / round_trip(moved)
    equal = ("--min-cities", STOPS_PER_VAN)
    bound, free = (longest_route(square, vans, *equal, *rule) for rule in (("--capacity", 9 * STOPS_PER_VAN), ()))
    yield "Equal counts, over no capacity", bound / free
    free = longest_route(square, 2)
    for share in (95, 52):
        bound = longest_route(square, 2, "--capacity", demand * share // 100)
        yield f"Two vans for {share}% of the demand each, over no capacity", bound / free


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument("--stops", type=int, nargs="+", default=[2000, 20_000], help="multiples of 100")
    arguments.add_argument("--seed", type=int, default=1)
    given = arguments.parse_args()
    columns = [dict(ratios(count, given.seed)) for count in given.stops]
    rows = ([name, *(f"{column[name]:.3f}" for column in columns)] for name in columns[0])
    print_table(["stops", *(f"{count:,}" for count in given.stops)], rows)


if __name__ == "__main__":
    main()
