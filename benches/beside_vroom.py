"""Gives the `roads` cases to VROOM and to the default search as one JSON file, and compares the routes.

    pip install pyvroom
    python3 benches/beside_vroom.py DATA

VROOM runs to its end at its highest level. Its own code checks and measures our routes. Jobs that it leaves
unassigned are left out for both.

`--days` takes the requests called day*.json instead. There each solver chooses whom to leave out, and the costs count.
"""

import csv
import json
import re
import tempfile
import time
from pathlib import Path
from typing import Any

import vroom

from common import cases_of, find, mtsp, parser, print_table

Json = dict[str, Any]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def input_of(data: Path, name: str) -> Json:
    stops, fleet = rows(find(data, name)), rows(find(data, f"{name}.fleet"))
    matrix = {row.pop(""): row for row in rows(find(data, name.split("-")[0] + ".seconds"))}
    index = {stop["id"]: row for row, stop in enumerate(stops)}
    depots = {salesman[end] for salesman in fleet for end in ("start", "end")}
    numbers: dict[str, int] = {}

    def skills(cell: str) -> list[int]:
        return [numbers.setdefault(skill, len(numbers)) for skill in cell.split(";") if skill]

    def window(row: dict[str, str]) -> list[int]:
        times = (row.get("earliest") or "00:00", row.get("latest") or "99:00")
        return [3600 * int(clock[:2]) + 60 * int(clock[3:]) for clock in times]

    vehicles = [
        {
            "id": number,
            **{f"{end}_index": index[salesman[end]] for end in ("start", "end") if salesman[end]},
            "capacity": [int(salesman.get("capacity") or 0)],
            "speed_factor": float(salesman.get("speed_factor") or 1),
            "skills": skills(f"{salesman.get('skills', '')};{salesman['name']}"),
            "time_window": window(salesman),
        }
        for number, salesman in enumerate(fleet, 1)
    ]
    jobs = [
        {
            "id": row,
            "location_index": row,
            "service": round(60 * float(stop.get("service") or 0)),
            "delivery": [int(stop.get("demand") or 0)],
            "skills": skills(stop.get("requires", "")),
            "time_windows": [window(stop)],
        }
        for row, stop in enumerate(stops)
        if stop["id"] not in depots
    ]
    durations = [[round(float(matrix[one][other])) for other in index] for one in index]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": durations}}}


def checked(problem: Json, output: Json, path: Path) -> Json:
    """The summary of these routes by VROOM's own check, which must find no fault."""
    steps = {
        route["vehicle"]: [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
        for route in output["routes"]
    }
    vehicles = [vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in problem["vehicles"]]
    path.write_text(json.dumps(problem | {"vehicles": vehicles}))
    summary: Json = vroom.Input.from_json(path).check().to_dict()["summary"]
    if summary["violations"] or summary["unassigned"] != len(output["unassigned"]):
        raise SystemExit(f"VROOM refuses our routes: {summary}")
    return summary


def their_answer(source: Path, threads: int) -> tuple[Json, float]:
    start = time.perf_counter()
    answer = vroom.Input.from_json(source).solve(exploration_level=5, nb_threads=threads).to_dict()
    return answer, time.perf_counter() - start


def compare_day(source: Path, folder: Path, seconds: float, threads: int) -> list[str]:
    """Both longest days are measured by `mtsp check`, which lets each driver leave at his best time."""
    problem, out = json.loads(source.read_text()), folder / "out.json"
    theirs, their_seconds = their_answer(source, threads)
    out.write_text(json.dumps(theirs))
    their_longest = json.loads(mtsp("check", source, out, "--allow-unserved", "--json"))["longest"]
    summaries = [theirs["summary"]]
    for objective in ("cost", "minmax"):
        flags = ("--objective", objective, "--allow-unserved", "--time", seconds, "--threads", threads, "--json")
        longest = json.loads(mtsp("solve", source, *flags, "-o", out, "--format", "vroom"))["longest"]
        summaries.append(checked(problem, json.loads(out.read_text()), folder / "check.json"))
    return [
        f"{source.stem} ({their_seconds:.0f} s)",
        ", ".join(str(own["priority"]) for own in summaries),
        ", ".join(str(own["unassigned"]) for own in summaries),
        f"{100 * (summaries[1]['cost'] / summaries[0]['cost'] - 1):+.1f}%",
        f"{100 * (longest / their_longest - 1):+.1f}%",
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--seconds", type=float, default=5)
    arguments.add_argument("--threads", type=int, default=2)
    arguments.add_argument("--only", default="", help="a regular expression for names such as monaco120-all")
    arguments.add_argument("--days", action="store_true")
    given = arguments.parse_args()

    def compare(name: str, folder: Path) -> list[str]:
        problem, source, out = input_of(given.data, name), folder / "in.json", folder / "out.json"
        source.write_text(json.dumps(problem))
        theirs, seconds = their_answer(source, given.threads)
        out.write_text(json.dumps(theirs))
        left = {job["id"] for job in theirs["unassigned"]}
        problem["jobs"] = [job for job in problem["jobs"] if job["id"] not in left]
        source.write_text(json.dumps(problem))
        their_longest = json.loads(mtsp("check", source, out, "--json"))["longest"]
        travels = [theirs["summary"]["duration"]]
        for objective in ("minsum", "minmax"):
            flags = ("--objective", objective, "--time", given.seconds, "--threads", given.threads, "--json")
            longest = json.loads(mtsp("solve", source, *flags, "-o", out, "--format", "vroom"))["longest"]
            travels.append(checked(problem, json.loads(out.read_text()), folder / "check.json")["duration"])
        return [
            name + (f", less {len(left)} jobs" if left else ""),
            f"{travels[0] / 60:.1f} ({seconds:.0f} s)",
            f"{100 * (travels[1] / travels[0] - 1):+.2f}%",
            f"{100 * (travels[2] / travels[0] - 1):+.0f}%",
            f"{their_longest / 60:.0f}",
            f"{100 * (longest / their_longest - 1):+.0f}%",
        ]

    names = [case.name for case in cases_of("roads") if re.search(given.only, case.name)]
    header = ["minutes", "VROOM's travel", "our min-sum", "our min-max", "VROOM's longest day", "our min-max"]
    with tempfile.TemporaryDirectory() as folder:
        if given.days:
            days = [path for path in sorted(given.data.rglob("day*.json")) if re.search(given.only, path.stem)]
            header = ["VROOM, our cost, our min-max", "priority served", "left out", "our cost", "our longest day"]
            print_table(header, (compare_day(path, Path(folder), given.seconds, given.threads) for path in days))
        else:
            print_table(header, (compare(name, Path(folder)) for name in names))


if __name__ == "__main__":
    main()
