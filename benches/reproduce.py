"""Reruns the tables of the five papers, and prints ours beside theirs.

python3 benches/reproduce.py DATA           # 5 runs for each cell of GAL's Table 3: 90 minutes on two cores
python3 benches/reproduce.py DATA --full    # the paper's 20
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

import papers
from common import Job, coordinates, find, mtsp, parser, print_table, run_batch

GAL_RUNS, GAL_FEWER_RUNS = 20, 5
GAL_GENERATIONS_PER_NODE = 1000
TOLERANCE = 3.0


@dataclass(frozen=True)
class Study:
    data: Path
    out: Path
    changes: list[float] = field(default_factory=list)
    """Ours above the paper's in per cent, for each cell so far."""

    def problem(self, name: str, salesmen: int, **more: object) -> Job:
        return {"instance": find(self.data, name), "salesmen": salesmen, **more}

    def runs(self, job: Job, count: int) -> list[dict[str, str]]:
        return run_batch([job | {"seed": f"1..{count}", "threads": 1, "backend": "cpu"}], self.out)

    def ours(self, job: Job, count: int, paper: float) -> str:
        """The paper's mean, ours, and the difference, in bold if the row is not reproduced."""
        ours = mean(float(run["value"]) for run in self.runs(job, count))
        change, digits = 100 * (ours / paper - 1), 1 if paper < 10_000 else 0
        self.changes.append(change)
        mark = "**" if change > TOLERANCE else ""
        return f"{paper:,.{digits}f} / {ours:,.{digits}f} ({mark}{change:+.1f}%{mark})"

    def default(self, problem: Job, best: float) -> str:
        value = float(run_batch([problem | {"time": 1, "threads": 2}], self.out)[0]["value"])
        mark, digits = "**" if value > best + 0.05 else "", 1 if best < 10_000 else 0
        return f"{best:,.{digits}f} / {mark}{value:,.{digits}f}{mark}"


LAST = "paper's best / default search"


def gal_to_a_stall(study: Study) -> None:
    rows = []
    for name, (cap, best, paper) in papers.GAL_TABLE_4.items():
        problem = study.problem(name, 5, max_cities=cap, objective="minsum")
        job = problem | {"method": "gal", "local_operators": "both"}
        generations = mean(int(run["generations"]) for run in study.runs(job, GAL_RUNS))
        rows.append([name, study.ours(job, GAL_RUNS, paper), f"{generations:,.0f}", study.default(problem, best)])
    print(f"\n### gal, Table 4: 5 salesmen, {GAL_RUNS} runs\n")
    print_table(["instance", "mean", "our generations", LAST], rows)


def gal_by_operators(study: Study, runs: int) -> None:
    rows = []
    for (name, salesmen), (*means, best) in papers.GAL_TABLE_3.items():
        problem = study.problem(name, salesmen, max_cities=papers.GAL_TABLE_4[name][0], objective="minsum")
        nodes = len(coordinates(find(study.data, name)))
        job = problem | {"method": "gal", "generations": GAL_GENERATIONS_PER_NODE * nodes}
        # The whole row in one batch keeps more cores busy.
        study.runs(job | {"local_operators": papers.GAL_OPERATORS}, runs)
        cells = [
            study.ours(job | {"local_operators": operators}, runs, paper)
            for operators, paper in zip(papers.GAL_OPERATORS, means, strict=True)
        ]
        rows.append([f"{name}-{salesmen}", *cells, study.default(problem, best)])
    print(f"\n### gal, Table 3: the local operators, {runs} runs of {GAL_GENERATIONS_PER_NODE:,}·n generations\n")
    print_table(["case", *papers.GAL_OPERATORS, LAST], rows)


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
    for table in (adaptive, virtual_depot, steady_state, priority, gal_to_a_stall):
        table(study)
    gal_by_operators(study, GAL_RUNS if given.full else GAL_FEWER_RUNS)
    print(f"\n{sum(change <= TOLERANCE for change in study.changes)} of {len(study.changes)} cells are reproduced")


if __name__ == "__main__":
    main()
