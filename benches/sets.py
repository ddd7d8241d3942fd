"""Runs the default search on a set of cases, and prints each gap to the best published value that we know.

python3 benches/sets.py DATA minmax --seconds 10
"""

import json
import re
from pathlib import Path
from statistics import mean

from common import PROJECT, VRP_ROUNDING, Case, Job, cases_of, find, mtsp, parser, print_table, run_batch

SETS = ("minmax", "large", "minsum", "asymmetric", "multidepot", "tsp", "roads", *VRP_ROUNDING)
# The published values are rounded, so a gap under this many per cent tells nothing.
TIE = 0.001
RECORDS = PROJECT / "benches" / "records"
# The first two name paths on the machine that made the record.
LEFT_OUT = ("command", "input", "convergence")


def job_of(case: Case, data: Path) -> Job:
    if case.set in VRP_ROUNDING:
        return {"instance": find(data, case.instance, case.set), "vrp": True, "rounding": VRP_ROUNDING[case.set]}
    if case.set == "roads":
        return {
            "instance": find(data, case.instance),
            "fleet": find(data, f"{case.instance}.fleet"),
            "matrix": find(data, case.instance.split("-")[0] + ".seconds"),
            "matrix_unit": "seconds",
        }
    return {
        "instance": find(data, case.instance),
        "salesmen": case.salesmen,
        "fleet": find(data, f"{case.instance}.fleet") if case.set == "multidepot" else None,
        "objective": "minsum" if case.set in ("minsum", "tsp") else "minmax",
        "rounding": "tsplib" if case.set in ("tsp", "large") else None,
        "max_cities": case.max_cities,
        "best_known": case.best,
    }


def keep_record(case: Case, job: Job, result: Path, value: float) -> None:
    """Keeps the routes, unless better ones are there."""
    record = RECORDS / case.set / f"{case.name}.json"
    if not record.exists() or value < json.loads(record.read_text())["value"]:
        kept = {key: part for key, part in json.loads(result.read_text()).items() if key not in LEFT_OUT}
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps(kept, separators=(",", ":")) + "\n")
    stated = [key for key in ("fleet", "max_cities", "matrix", "matrix_unit") if job.get(key)]
    flags = [f"--{key.replace('_', '-')}={job[key]}" for key in stated] + ["--vrp"] * ("vrp" in job)
    mtsp("check", job["instance"], record, *flags)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("set", choices=SETS)
    arguments.add_argument("--seconds", type=float, default=10)
    arguments.add_argument("--threads", type=int, default=2)
    arguments.add_argument("--seed", type=int, default=1)
    arguments.add_argument("--crossover", choices=("eax", "none"))
    arguments.add_argument("--only", default="", help="a regular expression for names such as rat783-5")
    arguments.add_argument("--out", type=Path, default=Path("results/sets"), help="runs found here are not repeated")
    arguments.add_argument("--keep", action="store_true", help="keep routes below a published value in benches/records")
    given = arguments.parse_args()

    cases = [case for case in cases_of(given.set) if re.search(given.only, case.name)]
    if not cases:
        raise SystemExit(f"no case of {given.set} matches {given.only}")
    search = {"time": given.seconds, "threads": given.threads, "seed": given.seed, "crossover": given.crossover}
    jobs = [job_of(case, given.data) | search for case in cases]
    runs = run_batch(jobs, given.out)
    values = [float(run["value"]) for run in runs]
    gaps = [100 * (value / case.best - 1) for case, value in zip(cases, values, strict=True)]
    print_table(
        ["case", "published", "ours", "gap %", "seconds"],
        (
            [case.name, f"{case.best:,.2f}", f"{value:,.2f}", f"{gap:+.2f}", f"{float(run['seconds']):.1f}"]
            for case, value, gap, run in zip(cases, values, gaps, runs, strict=True)
        ),
    )
    below = [index for index, gap in enumerate(gaps) if gap < -TIE]
    matched = sum(gap < TIE for gap in gaps)
    print(f"\nmean gap {mean(gaps):+.3f}%, worst {max(gaps):+.2f}%")
    print(f"of {len(cases)} cases, {matched} are at or below the published value, and {len(below)} below it")
    for index in below if given.keep else ():
        keep_record(cases[index], jobs[index], given.out / "runs" / f"{runs[index]['id']}.json", values[index])


if __name__ == "__main__":
    main()
