"""Measures the lower bounds, the front and the fewest salesmen.

python3 benches/questions.py DATA
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from common import Case, cases_of, find, mtsp, parser, print_table
from sets import SETS, job_of

Rows = Iterator[tuple[str, str]]
Point = tuple[float, float]
HARD = r"kroA200-[35]$|lin318-[35]$|rat783-(3|5|10)$|pcb1173-(5|10)$"
# No published value is known to us, so the search's own stands in.
UNPUBLISHED = Case("minmax", "pr1002", 5, None, 0)
FRONT_SECONDS = 20


def run(command: str, case: Case, data: Path, seconds: float, *more: object) -> Any:
    job = {key: value for key, value in job_of(case, data).items() if value is not None and key != "best_known"}
    flags = [f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}") for key, value in job.items()]
    kept = [flag for flag in flags[1:] if flag.split("=")[0] not in more]
    return json.loads(mtsp(command, job["instance"], *kept, "--time", seconds, "--threads", 2, "--json", *more))


def gap(value: float, result: Any) -> float:
    return float(100 * (value / result["lower_bound"] - 1))


def bounds(data: Path) -> Rows:
    gaps = []
    for case in [*(case for case in cases_of("minmax") if re.match(HARD, case.name)), UNPUBLISHED]:
        solved = run("solve", case, data, 10)
        gaps.append([gap(case.best or solved["value"], result) for result in (run("bound", case, data, 10), solved)])
    yield "Ten hard min-max cases, `bound` in 10 s: mean gap", f"{mean(own[0] for own in gaps):.2f}%"
    yield "The bound of `solve` in 10 s: most points above that", f"{max(own[1] - own[0] for own in gaps):.2f}"
    for kind, ending in (("symmetric", ".tsp"), ("asymmetric", ".atsp")):
        cases = [case for case in cases_of("tsp") if find(data, case.instance).suffix == ending]
        found = mean(gap(case.best, run("bound", case, data, 10)) for case in cases)
        yield f"{len(cases)} {kind} `tsp` cases, `bound` in 10 s: mean gap", f"{found:.2f}%"


def references(data: Path) -> Rows:
    for name in SETS:
        gaps = {case.name: gap(case.best, run("bound", case, data, 0.4)) for case in cases_of(name)}
        # The values are published with two decimals.
        if above := [case.name for case in cases_of(name) if gaps[case.name] < -0.6 / case.best]:
            raise SystemExit(f"the bound is above the published value of {above}")
        yield f"`{name}`, `bound` in 0.4 s: mean gap", f"{mean(gaps.values()):.1f}%"


def hypervolume(points: list[Point], best: Point, worst: Point) -> float:
    """The share of the box between the two corners that the points dominate."""
    area, ceiling = 0.0, worst[1]
    for longest, total in sorted(points):
        area += max(0, worst[0] - longest) * max(0, ceiling - total)
        ceiling = min(ceiling, total)
    return area / (worst[0] - best[0]) / (worst[1] - best[1])


def figures(result: Any) -> Point:
    return result["longest"], result["total"]


def fronts(data: Path) -> Rows:
    for case in (Case("minmax", "kroA200", 5, None, 0), Case("minmax", "kroB200", 3, None, 0)):
        front = [figures(point) for point in run("front", case, data, FRONT_SECONDS)["points"]]
        fair, cheap = (figures(run("solve", case, data, 5, "--objective", kind)) for kind in ("minmax", "minsum"))
        ends = f"{100 * (front[0][0] / fair[0] - 1):+.2f}%, {100 * (front[-1][1] / cheap[1] - 1):+.2f}%"
        yield f"{case.name}, `front` in {FRONT_SECONDS} s: points; its ends above 5 s runs", f"{len(front)}; {ends}"
        volumes = []
        best, worst = (fair[0], cheap[1]), (cheap[0], fair[1])
        for count in (15, 60):
            seconds = FRONT_SECONDS / count
            own = [figures(run("solve", case, data, seconds, "--objective", kind)) for kind in ("minmax", "minsum")]
            caps = [own[0][0] + (own[1][0] - own[0][0]) * step / (count - 1) for step in range(1, count - 1)]
            own += [
                figures(run("solve", case, data, seconds, "--objective", "minsum", "--max-length", cap)) for cap in caps
            ]
            volumes.append(f"{hypervolume(own, best, worst):.4f}")
        yield (
            "its hypervolume; that of 15 and of 60 runs with `--max-length`",
            f"{hypervolume(front, best, worst):.4f}; {', '.join(volumes)}",
        )


def fewest(data: Path) -> Rows:
    result = json.loads(
        mtsp("solve", find(data, "rat783"), "-m", "auto", "--max-length", 1990, "--threads", 2, "--json")
    )
    proof = "proved" if result["fewest_proved"] else "not proved"
    yield "rat783, `-m auto --max-length 1990` in 10 s", f"{len(result['routes'])}, {proof}; {result['longest']:,.1f}"


def main() -> None:
    parts = {part.__name__: part for part in (bounds, references, fronts, fewest)}
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    given = arguments.parse_args()
    print_table(["measure", "result"], (row for name in given.only for row in parts[name](given.data)))


if __name__ == "__main__":
    main()
