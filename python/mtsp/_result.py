"""The result of a run."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, cast

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import warn
from mtsp._options import FilePath
from mtsp._population import Population, population_of
from mtsp._recipe import Recipe

_COPIED_FIELDS = (
    "value",
    "longest",
    "total",
    "lower_bound",
    "optimal",
    "unit",
    "run",
    "input",
    "changed_hands",
    "fewest_proved",
)


@contextmanager
def as_file(text: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "the result").write_text(text, encoding="utf-8")
        yield os.path.join(folder, "the result")


@dataclass(frozen=True)
class Reason:
    """Why a stop is unserved."""

    code: str
    """Such as "skills", "capacity", "window" or "no_room"."""
    text: str
    """The cause, and what would let the stop in."""


@dataclass(frozen=True)
class Change:
    """What a new plan does to one stop. Times are minutes from midnight."""

    id: str
    kind: Literal["added", "cancelled", "unserved", "moved", "retimed"]
    old_salesman: str | None
    new_salesman: str | None
    old_start: float | None
    new_start: float | None


@dataclass(frozen=True)
class Result:
    """The best routes of a run. In a notebook it shows as a picture. It can be copied and pickled."""

    routes: list[list[int]]
    """For each salesman the row indices from 0, with the start and, unless the route is open, the end."""
    lengths: list[float]
    value: float
    """`longest`, `total` or `cost`, by the objective."""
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
    """The rows that `allow_unserved` or their prizes left out."""
    changed_hands: int | None = None
    """How many stops of `initial` another salesman now serves."""
    salesmen: list[str] = field(default_factory=list, repr=False, compare=False)
    """The name of each route's salesman."""
    fewest_proved: bool | None = None
    """With `salesmen="auto"`, whether one fewer is proved impossible."""
    _recipe: Recipe | None = field(default=None, repr=False, compare=False)
    _json: str | None = field(default=None, repr=False, compare=False)

    @property
    def population(self) -> Population | None:
        """The last whole generation of a genetic algorithm. None for the default search, and in a pickle."""
        last = self._outcome.population() if self._outcome else None
        return None if last is None else population_of(*last)

    @property
    def cost(self) -> float | None:
        """The salesmen's costs and the prizes of the stops left out, if costs are stated or are the objective."""
        return cast(float | None, json.loads(self.to_json()).get("cost"))

    @property
    def reasons(self) -> dict[str, Reason]:
        """For the id of each unserved stop."""
        return {id: Reason(**own) for id, own in json.loads(self.to_json()).get("reasons", {}).items()}

    @property
    def changes(self) -> list[Change]:
        """After `replan`, the stops whose salesman or time differs from the earlier plan's."""
        return [Change(**own) for own in json.loads(self.to_json()).get("changes", [])]

    @property
    def distance(self) -> float | None:
        """With priorities, the total without them and without weights."""
        return cast(float | None, json.loads(self.to_json()).get("distance"))

    @property
    def priority(self) -> float | None:
        """With priorities, their sum over the arcs, without its weight."""
        return cast(float | None, json.loads(self.to_json()).get("priority"))

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes `.json`, `.csv`, `.xlsx`, `.geojson`, `.gpx`, `.html`, `.tour` or `.sol`, by the extension.

        `format` names one whatever the extension, and may be "vroom" or "totals". With `{salesman}` in the path, each
        gets a file of his own.
        """
        warn(self._whole().save(path, format))

    def plot(self, path: FilePath) -> None:
        """Draws the routes as `.svg` or `.html`, by the extension."""
        warn(self._whole().plot(path))

    def to_json(self) -> str:
        """The result as `mtsp solve --json` prints it."""
        return self._json or self._whole().to_json()

    def visits(self) -> Any:
        """A pandas DataFrame with a row for each visit: its salesman, its stop, its times and the loads so far.

        With breaks, reloads, pickups or another rich rule it also has the `activity`, the `setup` and what is on board.
        """
        import pandas

        outcome, orders = self._whole(), (order for route in self.routes for order in range(len(route)))
        rows = [
            (
                self.salesmen[salesman],
                *((None, None, "break") if activity == "break" else (next(orders), row, self.ids[row])),
                *figures,
                activity,
            )
            for salesman, row, activity, figures in outcome.visits()
        ]
        loads = outcome.load_names()
        columns = ["salesman", "order", "row", "id", "leg", "arrival", "wait", "start", "departure", *loads]
        rich = ["setup", *(name.replace("load", "on_board", 1) for name in loads), "activity"]
        frame = pandas.DataFrame(rows, columns=columns + rich)
        routes = json.loads(self.to_json())["routes"]
        is_rich = any("type" in visit for route in routes for visit in route.get("visits", [])[:1])
        return frame.astype({"order": "Int64", "row": "Int64"}) if is_rich else frame[columns]

    def _repr_svg_(self) -> str | None:
        return self._whole().to_svg() if self._outcome or self._recipe else None

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_outcome": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        # The first release had no such fields.
        self.__dict__.update({"unserved": [], "salesmen": []} | state)

    def _whole(self) -> _native.Outcome:
        if self._outcome is not None:
            return self._outcome
        if self._recipe is None or self._json is None:
            raise InputError("this result has its figures but not its instance; `mtsp.load` takes both")
        with as_file(self._json) as path:
            outcome = _native.Outcome.read(self._recipe.case(path), path)
        object.__setattr__(self, "_outcome", outcome)
        return outcome


def result_of(text: str, ids: list[str], outcome: _native.Outcome | None, recipe: Recipe | None) -> Result:
    """From the JSON result, and the id of each row."""
    document = json.loads(text)
    if outcome is None:
        rows = {stop: row for row, stop in enumerate(ids)}
        routes = [[rows[stop] for stop in route["stops"]] for route in document["routes"]]
        unserved = [rows[stop] for stop in document.get("unserved", [])]
    else:
        routes, unserved = outcome.routes(), outcome.unserved()
    return Result(
        routes=routes,
        lengths=[route["length"] for route in document["routes"]],
        salesmen=[route["salesman"] for route in document["routes"]],
        ids=ids,
        unserved=unserved,
        _outcome=outcome,
        _recipe=recipe,
        _json=text,
        **{name: document.get(name) for name in _COPIED_FIELDS},
    )
