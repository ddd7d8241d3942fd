"""Reruns the tables of the five papers, and prints ours beside theirs.

python3 benches/reproduce.py DATA           # fewer runs on the larger instances of GAL
python3 benches/reproduce.py DATA --full    # 20 runs for every cell of GAL
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import papers
from common import Job, coordinates, find, mtsp, parser, print_table, run_batch

# For Table 4 and for each cell of Table 3.
FEWER_RUNS = {
    "pr76": (20, 10),
    "pr152": (20, 6),
    "pr226": (20, 2),
    "pr299": (20, 2),
    "pr439": (10, 2),
    "pr1002": (4, 1),
}
TOLERANCE = 3.0


@dataclass(frozen=True)
class Study:
    data: Path
    out: Path

    def problem(self, name: str, salesmen: int, **more: object) -> Job:
        return {"instance": find(self.data, name), "salesmen": salesmen, **more}

    def runs(self, job: Job, count: int) -> list[dict[str, str]]:
        return run_batch([job | {"seed": list(range(1, count + 1)), "threads": 1, "backend": "cpu"}], self.out)

    def ours(self, job: Job, count: int, paper: float) -> str:
        """The paper's mean, ours, and the difference, in bold if the row is not reproduced."""
        ours = mean(float(run["value"]) for run in self.runs(job, count))
        change, digits = 100 * (ours / paper - 1), 1 if paper < 10_000 else 0
        mark = "**" if change > TOLERANCE else ""
        return f"{paper:,.{digits}f} / {ours:,.{digits}f} ({mark}{change:+.1f}%{mark})"

    def default(self, problem: Job, best: float) -> str:
        value = float(run_batch([problem | {"time": 1, "threads": 2}], self.out)[0]["value"])
        mark, digits = "**" if value > best + 0.05 else "", 1 if best < 10_000 else 0
        return f"{best:,.{digits}f} / {mark}{value:,.{digits}f}{mark}"


LAST = "paper's best / default search"


def gal(study: Study, is_full: bool) -> None:
    rows = []
    for name, (cap, best, paper) in papers.GAL_TABLE_4.items():
        problem, runs = (
            study.problem(name, 5, max_cities=cap, objective="minsum"),
            20 if is_full else FEWER_RUNS[name][0],
        )
        job = problem | {"method": "gal", "local_operators": "both"}
        seconds = mean(float(run["seconds"]) for run in study.runs(job, runs))
        rows.append([name, runs, study.ours(job, runs, paper), f"{seconds:.1f}", study.default(problem, best)])
    print("\n### gal, Table 4: 5 salesmen\n")
    print_table(["instance", "runs", "mean", "seconds a run", LAST], rows)

    rows = []
    for (name, salesmen), (*means, best) in papers.GAL_TABLE_3.items():
        problem = study.problem(name, salesmen, max_cities=papers.GAL_TABLE_4[name][0], objective="minsum")
        runs = 20 if is_full else FEWER_RUNS[name][1]
        cells = [
            study.ours(problem | {"method": "gal", "local_operators": operators}, runs, paper)
            for operators, paper in zip(papers.GAL_OPERATORS, means, strict=True)
        ]
        rows.append([f"{name}-{salesmen}", runs, *cells, study.default(problem, best)])
    print("\n### gal, Table 3: the local operators\n")
    print_table(["case", "runs", *papers.GAL_OPERATORS, LAST], rows)


def by_crossover(study: Study, problem: Job, search: Job, figures: Mapping[str, tuple[float, float]]) -> list[str]:
    cells = [study.ours(problem | search | {"crossover": name}, 10, paper) for name, (_, paper) in figures.items()]
    return [*cells, study.default(problem, min(best for best, _ in figures.values()))]


def adaptive(study: Study) -> None:
    print("\n### adaptive: 10 runs\n")
    rows = (
        [f"berlin52-{salesmen}", *by_crossover(study, study.problem("berlin52", salesmen), {"method": "adaptive"}, row)]
        for salesmen, row in papers.ADAPTIVE.items()
    )
    print_table(["case", "adaptive", "tcx", "ox", LAST], rows)


def virtual_depot(study: Study) -> None:
    print("\n### virtual-depot: 10 runs\n")
    rows = (
        [
            f"{name}-{m}",
            *by_crossover(study, study.problem(name, m), {"method": "virtual-depot", "generations": count}, row),
        ]
        for (name, m, count), row in papers.VIRTUAL_DEPOT.items()
    )
    print_table(["case", "cx", "ox", "pmx", LAST], rows)


def steady_state(study: Study) -> None:
    print("\n### steady-state: 10 runs\n")
    cases = (
        (name, m, study.problem(name, m), paper)
        for name, row in papers.STEADY_STATE.items()
        for m, paper in row.items()
    )
    rows = (
        [f"{name}-{m}", study.ours(problem | {"method": "steady-state"}, 10, paper), study.default(problem, paper)]
        for name, m, problem, paper in cases
    )
    print_table(["case", "mean", LAST], rows)


def priority(study: Study) -> None:
    def parts(job: Job, count: int) -> str:
        results = [json.loads((study.out / "runs" / f"{run['id']}.json").read_text()) for run in study.runs(job, count)]
        return " / ".join(f"{mean(result[part] for result in results):,.0f}" for part in ("distance", "priority"))

    rows = []
    for name in papers.PRIORITY_INSTANCES:
        points, matrix = coordinates(find(study.data, name)), study.out.resolve() / f"{name}-priorities.csv"
        # On the scale of the distances, so that both parts count.
        highest = round(max(x for x, _ in points) - min(x for x, _ in points))
        mtsp("generate", "priorities", len(points), "--max-priority", highest, "-o", matrix)
        problems = [
            study.problem(name, 2, priorities=matrix, weights=pair, objective="minsum")
            for pair in papers.PRIORITY_WEIGHTS
        ]
        rows.append([f"{name}, priority", *(parts(problem | {"method": "priority"}, 10) for problem in problems)])
        rows.append([f"{name}, default search", *(parts(problem | {"time": 1}, 1) for problem in problems)])
    print("\n### priority: distance / priority with 2 salesmen, the mean of 10 runs\n")
    print_table(["weights", *(f"{a}, {b}" for a, b in papers.PRIORITY_WEIGHTS)], rows)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--full", action="store_true")
    arguments.add_argument("--out", type=Path, default=Path("results/papers"), help="runs found here are not repeated")
    given = arguments.parse_args()
    study = Study(given.data, given.out)
    for table in (adaptive, virtual_depot, steady_state, priority):
        table(study)
    gal(study, given.full)


if __name__ == "__main__":
    main()
