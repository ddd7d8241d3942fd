"""What `--method ga` earns with big populations, against what the default search gives in 10 s.

python3 benches/populations.py DATA                  # 20 minutes on two cores
python3 benches/populations.py DATA --chart FILE.svg
"""

import math
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

from common import PROJECT, built, find, parser, print_table, solve

CASES = ("pr1002-5", "u724-10", "rl1323-3", "pr2392-5")
SIZES, GENERATIONS = (10, 100, 1_000, 10_000), 50
# Each child is one cycle away from its parent, and the evaluator judges it with its best cuts.
FOR_A_GPU = "--population 200 --time 10 --crossover eax-single --brood 30 --decode split --mutation none --local-rate 0"
SETTINGS = ("--population 10000 --time 60", "--population 1000 --time 10", FOR_A_GPU)
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")


def chart(gaps: dict[str, list[float]]) -> str:
    """The gap against the population, with a line for each case."""
    top = math.ceil(max(map(max, gaps.values())))
    bottom = min(0, math.floor(min(map(min, gaps.values()))))

    def place(index: float, gap: float) -> tuple[float, float]:
        return 52 + 360 * index / (len(SIZES) - 1), 230 - 190 * (gap - bottom) / (top - bottom)

    def text(x: float, y: float, words: str, anchor: str = "middle", fill: str = "#222") -> str:
        return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}">{words}</text>'

    parts = ['<rect width="440" height="280" fill="#fff"/>']
    parts.append(text(10, 20, f"Longest route above the default search, after {GENERATIONS} generations", "start"))
    for gap in range(bottom, top + 1, math.ceil((top - bottom) / 6)):
        x, y = place(0, gap)
        parts += [f'<path stroke="#ddd" d="M{x} {y:.1f}h360"/>', text(x - 8, y + 4, f"{gap}%", "end")]
    parts += [text(place(index, 0)[0], 250, f"{size:,}") for index, size in enumerate(SIZES)]
    parts.append(text(232, 270, "population"))
    for line, ((case, values), colour) in enumerate(zip(gaps.items(), COLOURS * len(gaps), strict=False)):
        points = [place(index, gap) for index, gap in enumerate(values)]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        parts.append(f'<polyline fill="none" stroke="{colour}" stroke-width="2" points="{path}"/>')
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>' for x, y in points]
        parts.append(text(412, 56 + 17 * line, case.replace("-", ", ") + " salesmen", "end", colour))
    opening = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 440 280" font-family="sans-serif" font-size="13">'
    return "\n".join([opening, *parts, "</svg>\n"])


def python_against_rust(instance: Path) -> None:
    """Both loops take turns, and must end with the same route."""
    commands: Sequence[Sequence[Path | str]] = (
        [built("--example", "own_ga"), instance],
        [sys.executable, PROJECT / "examples/own_ga.py", instance],
    )
    turns = [[subprocess.check_output(command, text=True).split() for command in commands] for _ in range(5)]
    if len({words[2] for turn in turns for words in turn}) > 1:
        raise SystemExit(f"the two loops disagree: {turns}")
    rust, python = (median(float(turn[side][4]) for turn in turns) for side in (0, 1))
    print(
        f"\nThe manual's loop: {python:.2f} s in Python and {rust:.2f} s in Rust, or {rust / python:.0%} of its speed"
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--cases", nargs="+", default=CASES, metavar="NAME-SALESMEN")
    arguments.add_argument("--chart", type=Path, help="draws the gap against the population")
    arguments.add_argument("--python", action="store_true", help="times the manual's loop alone; needs `pip install .`")
    given = arguments.parse_args()
    if given.python:
        return python_against_rust(find(given.data, "pr1002"))
    cases = {case: case.rsplit("-", 1) for case in given.cases}
    problems = {
        case: (find(given.data, name), "-m", count, "--backend", "cpu") for case, (name, count) in cases.items()
    }
    defaults = {case: solve(*problem, "--time", 10).value for case, problem in problems.items()}
    gaps: dict[str, list[float]] = {case: [] for case in cases}

    def row(flags: str) -> list[str]:
        cells = []
        for case, problem in problems.items():
            result = solve(*problem, "--method", "ga", *flags.split()).result
            gaps[case].append(100 * (result["value"] / defaults[case] - 1))
            run = result["run"]
            ceiling = 1 / (1 - run["scoring_seconds"] / run["seconds"])
            more = f"{ceiling:.1f} times" if flags == FOR_A_GPU else f"{run['generations']:,} generations"
            cells.append(f"{gaps[case][-1]:+.2f}%, {more}" if "--time" in flags else f"{gaps[case][-1]:+.2f}%")
        return [f"`{flags}`", *cells, f"{mean(own[-1] for own in gaps.values()):+.2f}%"]

    by_size = [f"--population {size} --generations {GENERATIONS}" for size in SIZES]
    print_table(["flags", *cases, "mean"], map(row, [*SETTINGS, *by_size]))
    if given.chart:
        given.chart.write_text(chart({case: own[len(SETTINGS) :] for case, own in gaps.items()}))


if __name__ == "__main__":
    main()
