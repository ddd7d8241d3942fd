"""Checks that three times the budget never gives a worse answer, from 100 cities to a million.

python3 benches/sweep.py
"""

import argparse
import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import mtsp, print_table, solve

SIZES = (100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
FLEETS = (1, 10, 100, 1_000)
KINDS = (("uniform", "minmax"), ("clustered", "minmax"), ("uniform", "minsum"), ("clustered", "minsum"))
Cell = tuple[int, int, str, str]


def cells(is_whole: bool) -> Iterator[Cell]:
    """Each size with each fleet that fits it. Unless the sweep is whole, the kinds take turns."""
    for (row, size), (column, fleet) in itertools.product(enumerate(SIZES), enumerate(FLEETS)):
        for kind in KINDS if is_whole else [KINDS[(row + column) % len(KINDS)]]:
            if 3 * fleet <= size:
                yield size, fleet, *kind


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    arguments.add_argument(
        "--whole", action="store_true", help="every kind in every cell, which takes four times as long"
    )
    arguments.add_argument("--budgets", type=int, default=4, help="how many, each three times the last")
    given = arguments.parse_args()
    losses: list[float] = []

    def row(folder: Path, cell: Cell) -> list[object]:
        size, fleet, points, objective = cell
        instance = folder / f"{points}{size}.tsp"
        if not instance.exists():
            mtsp("generate", points, size, "-o", instance)
        # A budget in which the file cannot even be read tells nothing.
        least = max(0.1, size / 1e6)
        budgets = [least * 3**power for power in range(given.budgets)]
        flags = ("-m", fleet, "--objective", objective, "--threads", 2)
        values = [solve(instance, *flags, "--time", seconds).value for seconds in budgets]
        changes = [100 * (later / earlier - 1) for earlier, later in itertools.pairwise(values)]
        losses.append(max(changes))
        return [f"{size:,}", fleet, points, objective, f"{least:g}", " ".join(f"{change:+.2f}" for change in changes)]

    with tempfile.TemporaryDirectory() as folder:
        header = ["cities", "salesmen", "points", "objective", "first budget", "% change with each tripling"]
        print_table(header, (row(Path(folder), cell) for cell in cells(given.whole)))
    print(
        f"\n{sum(loss > 0.3 for loss in losses)} of {len(losses)} cells lose over 0.3%; the worst {max(losses):+.2f}%"
    )


if __name__ == "__main__":
    main()
