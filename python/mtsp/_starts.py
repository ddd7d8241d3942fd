"""Routes that the user gives: a result, lists of rows, or a file."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TypeAlias

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, make_case, warn
from mtsp._options import FilePath
from mtsp._recipe import Recipe
from mtsp._result import Result, as_file

Routes: TypeAlias = Result | Sequence[Sequence[int]] | FilePath


def by_ids(routes: Sequence[Sequence[int]], ids: list[str], salesmen: Sequence[str] = ()) -> str:
    """The routes as the JSON of a solution."""
    listed: list[dict[str, object]] = [{"stops": [ids[row] for row in route]} for route in checked(routes, ids)]
    for route, name in zip(listed, salesmen, strict=False):
        route["salesman"] = name
    return json.dumps({"routes": listed})


def checked(routes: Sequence[Sequence[int]], ids: list[str]) -> list[list[int]]:
    for stop in (stop for route in routes for stop in route if stop not in range(len(ids))):
        raise InputError(f"the routes stop at {stop}, which is not a row")
    return [[int(stop) for stop in route] for route in routes]


def prepare(
    points: Source | None,
    matrix: Source | None,
    initial: Routes | None,
    options: Mapping[str, object],
    files: ExitStack,
) -> tuple[_native.Case, list[list[int]] | str | None, Recipe]:
    """The problem, where its search starts if its options do not tell, and how to make it again."""

    def file_of(result: Result) -> str:
        return files.enter_context(as_file(by_ids(result.routes, result.ids, result.salesmen)))

    if isinstance(initial, Result) and options.get("keep_salesmen"):
        initial = file_of(initial)
    options = {**options, "initial": initial if isinstance(initial, str | os.PathLike) else None}
    case = make_case(points, matrix, options)
    warn(case.warnings())
    recipe = Recipe(points, matrix, options)
    if initial is None or isinstance(initial, str | os.PathLike):
        return case, None, recipe
    if isinstance(initial, Result) and not _fits_by_rows(initial, case):
        return case, file_of(initial), recipe
    cities = set(case.cities())
    routes = checked(initial.routes if isinstance(initial, Result) else initial, case.ids())
    return case, [[stop for stop in route if stop in cities] for route in routes], recipe


def _fits_by_rows(result: Result, case: _native.Case) -> bool:
    """Whether the rows are the same stops, though an array and a file may number them differently."""
    ids = case.ids()
    numberings = [[str(first + row) for row in range(len(ids))] for first in (0, 1)]
    are_same = ids == result.ids or ids in numberings or result.ids in numberings
    return are_same and len(ids) == len(result.ids) and len(result.routes) == case.salesmen()
