"""Checks solutions, and loads saved results."""

import json
import os
from contextlib import ExitStack
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, make_case, warn
from mtsp._options import FilePath, ProblemOptions
from mtsp._recipe import Recipe
from mtsp._result import Result, as_file, result_of
from mtsp._starts import Routes, by_ids

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Verdict:
    """What `check` finds. It is true if the solution is valid."""

    valid: bool
    faults: list[str]
    """Each rule that is broken, with its stop."""
    lengths: list[float] | None
    """None if the routes cannot be measured."""
    longest: float | None
    total: float | None
    unit: str
    cost: float | None = None
    """If costs are stated or are the objective."""

    @property
    def violations(self) -> list[str]:
        """The same as `faults`."""
        return self.faults

    def __bool__(self) -> bool:
        return self.valid


def check(
    solution: Routes, points: Source | None = None, *, matrix: Source | None = None, **options: "Unpack[ProblemOptions]"
) -> Verdict:
    """Verifies and measures a result, a saved solution, or lists of rows with their starts and ends.

    The number of salesmen, the objective, the rounding and the measure come from the solution, unless they are given.
    """
    with ExitStack() as files:
        if isinstance(solution, Result):
            solution = files.enter_context(as_file(solution.to_json()))
        if isinstance(solution, str | os.PathLike):
            case = make_case(points, matrix, {**options, "as_in": solution})
        else:
            count = files.enter_context(as_file(json.dumps({"routes": [{"stops": []}] * len(solution)})))
            case = make_case(points, matrix, {**options, "as_in": count})
            solution = files.enter_context(as_file(by_ids(solution, case.ids())))
        warn(case.warnings())
        verdict = json.loads(case.check(solution))
    warn(verdict.get("warnings", []))
    return Verdict(**{field.name: verdict.get(field.name) for field in fields(Verdict)})


def load(
    path: FilePath, points: Source | None = None, *, matrix: Source | None = None, **options: "Unpack[ProblemOptions]"
) -> Result:
    """Reads a `.json` result. With its problem it is checked, and can be saved and drawn again.

    Without that it has its figures alone, and its rows are the stops in the order in which it first names them.
    """
    if points is not None or matrix is not None:
        case = make_case(points, matrix, {**options, "as_in": path})
        warn(case.warnings())
        outcome = _native.Outcome.read(case, path)
        return result_of(outcome.to_json(), case.ids(), outcome, Recipe(points, matrix, options))
    try:
        document = json.loads(text := Path(path).read_text(encoding="utf-8-sig"))
        if document["format_version"] > _FORMAT_VERSION or not {"run", "replan"} & document.keys():
            raise InputError("this release does not know its format")
        stops = [stop for route in document["routes"] for stop in route["stops"]] + document.get("unserved", [])
        return result_of(text, list(dict.fromkeys(stops)), None, None)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"cannot read {os.fspath(path)} as a result: {error}") from None
