"""`mtsp serve` beside pyvroom, and under a crowd of clients.

    pip install pyvroom
    python3 benches/server.py DATA
    python3 benches/server.py DATA --crowd 300

The requests are the first jobs of those called day300*.json, and of one with its rules taken out. They state no limit.
Our time includes HTTP. VROOM runs at its highest level on as many threads, and its time leaves out reading the request.
Below 50 stops, a time is the median of five.

With `--crowd`, 50 clients send good and bad requests for so many seconds, and some hang up. It needs Linux.
"""

import http.client
import json
import math
import os
import random
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import vroom

from common import binary, parser, print_table

Json = dict[str, Any]
THREADS = min(4, os.cpu_count() or 1)
CLIENTS = 50


@contextmanager
def server() -> Iterator[tuple[str, int]]:
    """Its address and its process id."""
    with subprocess.Popen([binary(), "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next(iter(process.stdout or [])).strip().split("//")[1], process.pid
        finally:
            process.terminate()


def ask(address: str, body: bytes | None, patience: float = 120) -> tuple[int, Json, float]:
    """With no body, it asks for the server's health."""
    connection, start = http.client.HTTPConnection(address, timeout=patience), time.perf_counter()
    try:
        connection.request(*(("GET", "/health") if body is None else ("POST", "/", body)))
        reply = connection.getresponse()
        return reply.status, json.load(reply), time.perf_counter() - start
    finally:
        connection.close()


def part_of(day: Json, stops: int) -> Json:
    """The same share of its jobs, shipments and vehicles, and the matrices of their places alone."""
    share = stops / (len(day["jobs"]) + 2 * len(day.get("shipments", [])))
    shipments = day.get("shipments", [])[: int(share * len(day.get("shipments", [])))]
    vehicles = day["vehicles"][: max(2, math.ceil(share * len(day["vehicles"])))]
    places: dict[int, int] = {}

    def renumbered(part: Json) -> Json:
        return {key: places.setdefault(own, len(places)) if "_index" in key else own for key, own in part.items()}

    kept = {"vehicles": vehicles, "jobs": day["jobs"][: stops - 2 * len(shipments)], "shipments": shipments}
    request: Json = json.loads(json.dumps(kept), object_hook=renumbered)
    request["matrices"] = {
        profile: {kind: [[cells[one][other] for other in places] for one in places] for kind, cells in own.items()}
        for profile, own in day["matrices"].items()
    }
    return request


def without_rules(day: Json, kept: set[str]) -> Json:
    def bare(part: Json) -> Json:
        return {key: own for key, own in part.items() if key in kept | {"id"} or "_index" in key}

    return day | {key: [bare(own) for own in day[key]] for key in ("jobs", "vehicles")}


def rank(summary: Json) -> tuple[int, int, int]:
    return -summary["priority"], summary["unassigned"], summary["cost"]


def compare(address: str, request: Json) -> tuple[float, float, Json, Json]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(request, file)
        file.flush()
        problem = vroom.Input.from_json(file.name)
    start = time.perf_counter()
    answer = problem.solve(exploration_level=5, nb_threads=THREADS)
    their_seconds = time.perf_counter() - start
    _, ours, seconds = ask(address, json.dumps(request).encode())
    return their_seconds, seconds, answer.to_dict()["summary"], ours["summary"]


def beside_vroom(address: str, days: dict[str, Json], sizes: list[int]) -> None:
    def row(stops: int, name: str) -> list[str]:
        runs = [compare(address, part_of(days[name], stops)) for _ in range(5 if stops < 50 else 1)]
        their_seconds, seconds = (statistics.median(own) for own in list(zip(*runs, strict=True))[:2])
        theirs, ours = runs[0][2:]
        cost = f"{100 * (ours['cost'] / theirs['cost'] - 1):+.1f}%"
        if rank(ours)[:2] != rank(theirs)[:2]:
            cost += ", more served" if rank(ours) < rank(theirs) else ", less served"
        return [f"{stops}, {name}", f"{1000 * their_seconds:,.0f}", f"{1000 * seconds:,.0f}", cost]

    print_table(["stops", "VROOM, ms", "mtsp, ms", "our cost"], (row(size, name) for size in sizes for name in days))


def is_whole(request: Json, reply: Json) -> bool:
    """Each task of this very request is there once, and no rule is broken."""
    asked = [("job", own["id"]) for own in request["jobs"]]
    asked += [(end, own[end]["id"]) for own in request["shipments"] for end in ("pickup", "delivery")]
    steps = [step for route in reply["routes"] for step in route["steps"]] + reply["unassigned"]
    given = [(own["type"], own["id"]) for own in steps if own["type"] in ("job", "pickup", "delivery")]
    return sorted(given) == sorted(asked) and not reply["summary"]["violations"]


def client(address: str, requests: list[Json], end: float, seed: int) -> Counter[str]:
    draw, counts = random.Random(seed), Counter[str]()
    while time.time() < end:
        request, kind = draw.choice(requests), draw.choices(["good", "bad", "hangs up"], [6, 2, 2])[0]
        body = json.dumps(request | ({"options": {"l": 30}} if kind == "hangs up" else {})).encode()
        if kind == "bad":
            body = draw.choice([body[: draw.randrange(len(body))], b"[" * 10**5, body.replace(b'"id"', b'"ID"')])
        outcome = "no answer"
        with suppress(TimeoutError):
            status, reply, _ = ask(address, body, draw.uniform(0.05, 1) if kind == "hangs up" else 120)
            is_right = (
                (status, reply["code"]) == (400, 2) if kind == "bad" else status == 200 and is_whole(request, reply)
            )
            outcome = "right" if is_right else "busy" if status == 503 and "busy" in reply["error"] else "WRONG"
        counts[f"{kind}: {outcome}"] += 1
        time.sleep(draw.uniform(0, 2))
    return counts


def crowd(address: str, process: int, days: dict[str, Json], seconds: float) -> None:
    requests = [part_of(day, stops) for day in days.values() for stops in (10, 30, 100)]
    end, waits, megabytes = time.time() + seconds, [], []
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(client, address, requests, end, seed) for seed in range(CLIENTS)]
        while time.time() < end:
            waits.append(1000 * ask(address, None)[2])
            pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
            megabytes.append(pages * os.sysconf("SC_PAGE_SIZE") >> 20)
            time.sleep(0.1)
    fifths = [max(megabytes[part * len(waits) // 5 : (part + 1) * len(waits) // 5]) for part in range(5)]
    rows: list[tuple[str, object]] = [*sorted(sum((own.result() for own in clients), Counter[str]()).items())]
    rows.append(("/health, ms: median and most", f"{statistics.median(waits):.0f}, {max(waits):.0f}"))
    print_table(["measure", "result"], [*rows, ("most MB in each fifth of the time", ", ".join(map(str, fifths)))])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--stops", type=int, nargs="+", default=[10, 100, 300])
    arguments.add_argument("--crowd", type=float, metavar="SECONDS")
    given = arguments.parse_args()
    days = {path.stem.split("-")[-1]: json.loads(path.read_text()) for path in sorted(given.data.rglob("day300*.json"))}
    days["capacity"] = without_rules(days["breaks"], {"capacity", "delivery"})
    days["plain"] = without_rules(days["breaks"], set())
    with server() as (address, process):
        if given.crowd:
            crowd(address, process, days, given.crowd)
        else:
            beside_vroom(address, days, given.stops)


if __name__ == "__main__":
    main()
