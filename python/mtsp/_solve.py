"""Runs a search, and holds its result."""

import json
import os
from collections.abc import Callable, Sequence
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
    is_file = isinstance(initial, str | os.PathLike)
    case = make_case(points, matrix, {**options, "initial": initial if is_file else None})
    for path in (history, output, plot):
        if path is not None and not os.access(os.path.dirname(path) or ".", os.W_OK):
            raise ValueError(f"cannot write {os.fspath(path)}: its folder does not exist or is read-only")
    routes = None if initial is None or isinstance(initial, str | os.PathLike) else _cities_of(initial, case)
    report = None if callback is None else lambda *facts: callback(Progress(*facts))
    outcome = _native.solve(case, routes, checkpoint, history is not None, report)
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
        **{name: document[name] for name in ("value", "longest", "total", "lower_bound", "optimal", "unit", "run")},
    )


def _cities_of(initial: Result | Sequence[Sequence[int]], case: _native.Case) -> list[list[int]]:
    """The routes without their starts and ends."""
    rows = range(len(case.ids()))
    ends = set(rows) - set(case.cities())
    routes = initial.routes if isinstance(initial, Result) else initial
    for stop in (stop for route in routes for stop in route if stop not in rows):
        raise ValueError(f"the initial routes stop at {stop}, which is not a row")
    return [[int(stop) for stop in route if stop not in ends] for route in routes]
