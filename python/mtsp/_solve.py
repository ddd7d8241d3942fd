"""Runs a search, and holds its result."""

import json
import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from mtsp import _native
from mtsp._inputs import FilePath, Source, make_case, warn


@dataclass(frozen=True)
class Progress:
    """The state of a run after a generation."""

    generation: int
    seconds: float
    best: float
    share_done: float | None
    """The share of the time or the generations that is used, if either is limited."""


@dataclass(frozen=True)
class Result:
    """The best routes of a run. In a notebook it shows as a picture."""

    routes: list[list[int]]
    """For each salesman the row indices from 0, with the start and, unless the route is open, the end."""
    lengths: list[float]
    value: float
    """`longest` or `total`, by the objective."""
    longest: float
    total: float
    lower_bound: float
    optimal: bool
    unit: str
    run: dict[str, Any] = field(compare=False)
    """The method, the back end, the seconds and so on, as in the JSON result."""
    ids: list[str] = field(repr=False)
    """The id of each row."""
    _outcome: _native.Outcome | None = field(default=None, repr=False, compare=False)
    input: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    """The format, the columns and the units that were read, as in the JSON result."""
    unserved: list[int] = field(default_factory=list)
    """The rows that `allow_unserved` left out."""
    changed_hands: int | None = None
    """How many stops of `initial` another salesman now serves."""
    salesmen: list[str] = field(default_factory=list, repr=False, compare=False)
    """The name of each route's salesman."""

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpx`, `.tour` or `.sol`, by the extension.

        `format` names one whatever the extension, and may be "vroom".
        """
        warn(self._whole().save(path, format))

    def plot(self, path: FilePath) -> None:
        """Draws the routes as `.svg` or `.html`, by the extension."""
        warn(self._whole().plot(path))

    def to_json(self) -> str:
        """The result as `mtsp solve --json` prints it."""
        return self._whole().to_json()

    def _repr_svg_(self) -> str | None:
        return self._outcome.to_svg() if self._outcome else None

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_outcome": None}

    def _whole(self) -> _native.Outcome:
        if self._outcome is None:
            raise ValueError("a pickled result keeps its figures but not its instance; save it before pickling")
        return self._outcome


def solve(
    points: Source | None = None,
    *,
    matrix: Source | None = None,
    initial: Result | Sequence[Sequence[int]] | FilePath | None = None,
    callback: Callable[[Progress], object] | None = None,
    checkpoint: FilePath | None = None,
    history: FilePath | None = None,
    output: FilePath | None = None,
    plot: FilePath | None = None,
    **options: object,
) -> Result:
    """Finds routes for `points`, which is an (n, 2) or (n, 3) array, a DataFrame or a path; or for a `matrix` of costs.

    Points may be a list of `Stop` too, and with both, the matrix gives the costs between the points. `fleet` takes a
    path, a DataFrame or a list of `Salesman`. `service`, `demand`, `earliest`, `latest` and `requires` take a value for
    each stop, and `latlon=True` makes an array degrees.

    The other keywords are the options of `mtsp solve`, with underscores: `salesmen=5`, `time=10`,
    `objective="minsum"`. `callback` is called after each generation, and ends the run by
    returning True. Bad input raises ValueError, and a run that fails raises RuntimeError.
    """
    for path in (history, output, plot):
        if path is not None and not os.access(os.path.dirname(path) or ".", os.W_OK):
            raise ValueError(f"cannot write {os.fspath(path)}: its folder does not exist or is read-only")
    report = None if callback is None else lambda *facts: callback(Progress(*facts))
    with ExitStack() as files:
        if isinstance(initial, Result) and options.get("keep_salesmen"):
            initial = _as_file(initial, files)
        case = make_case(
            points, matrix, {**options, "initial": initial if isinstance(initial, str | os.PathLike) else None}
        )
        start: list[list[int]] | str | None = None
        if isinstance(initial, Result) and not _fits_by_rows(initial, case):
            start = _as_file(initial, files)
        elif initial is not None and not isinstance(initial, str | os.PathLike):
            start = _cities_of(initial, case)
        outcome = _native.solve(case, start, checkpoint, history is not None, report)
    warn(outcome.warnings())
    if output is not None:
        warn(outcome.save(output, None))
    if plot is not None:
        warn(outcome.plot(plot))
    if history is not None:
        outcome.save_history(history)
    document = json.loads(outcome.to_json())
    return Result(
        routes=outcome.routes(),
        lengths=[route["length"] for route in document["routes"]],
        ids=case.ids(),
        unserved=outcome.unserved(),
        _outcome=outcome,
        input=document["input"],
        changed_hands=document.get("changed_hands"),
        salesmen=[route["salesman"] for route in document["routes"]],
        **{name: document[name] for name in ("value", "longest", "total", "lower_bound", "optimal", "unit", "run")},
    )


def _fits_by_rows(result: Result, case: _native.Case) -> bool:
    """Whether the rows are the same stops, though an array and a file may number them differently."""
    ids = case.ids()
    numberings = [[str(first + row) for row in range(len(ids))] for first in (0, 1)]
    are_same = ids == result.ids or ids in numberings or result.ids in numberings
    return are_same and len(ids) == len(result.ids) and len(result.routes) == case.salesmen()


def _as_file(result: Result, files: ExitStack) -> str:
    """Its routes by the stops' ids and the salesmen's names."""
    routes: list[dict[str, object]] = [{"stops": [result.ids[row] for row in route]} for route in result.routes]
    for route, name in zip(routes, getattr(result, "salesmen", ()), strict=False):
        route["salesman"] = name
    path = os.path.join(files.enter_context(tempfile.TemporaryDirectory()), "initial")
    with open(path, "w", encoding="utf-8") as file:
        json.dump({"routes": routes}, file)
    return path


def _cities_of(initial: Result | Sequence[Sequence[int]], case: _native.Case) -> list[list[int]]:
    """The routes without their starts and ends."""
    rows = range(len(case.ids()))
    ends = set(rows) - set(case.cities())
    routes = initial.routes if isinstance(initial, Result) else initial
    for stop in (stop for route in routes for stop in route if stop not in rows):
        raise ValueError(f"the initial routes stop at {stop}, which is not a row")
    return [[int(stop) for stop in route if stop not in ends] for route in routes]
