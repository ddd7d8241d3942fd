"""Plans the rest of a day again."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from mtsp import _native
from mtsp._inputs import Source, make_case, warn
from mtsp._model import Time
from mtsp._options import FilePath, Options
from mtsp._recipe import Recipe
from mtsp._result import Result, as_file, result_of
from mtsp._solve import Callback, reporter

if TYPE_CHECKING:
    from typing_extensions import Unpack


def replan(
    plan: Result | FilePath,
    points: Source | None = None,
    *,
    now: Time,
    withdraw: str | Iterable[str] = (),
    keep_times: float | None = None,
    matrix: Source | None = None,
    callback: Callback | None = None,
    **options: "Unpack[Options]",
) -> Result:
    """Keeps what a plan has done or begun by `now`, and plans the rest again. The result has the whole day.

    `points` has the day's stops, old and new. Those in `withdraw` begin no further stop. With `keep_times`, each stop
    of the plan is served within so many minutes of its time.

    Where the stops are a file, the plan's own options count unless keywords replace them.
    """
    minutes = float(now) if isinstance(now, int | float) else _native.minutes_of_day(str(now))
    are_files = isinstance(points, str | os.PathLike) and isinstance(options.get("fleet") or "", str | os.PathLike)
    with ExitStack() as files:
        path = files.enter_context(as_file(plan.to_json())) if isinstance(plan, Result) else plan
        stated = {**options, "saved_with": path} if are_files else {**options}
        case = make_case(points, matrix, stated if are_files else {**stated, "as_in": path})
        warn(case.warnings())
        recipe = Recipe(points, matrix, stated)
        day = (path, minutes, [withdraw] if isinstance(withdraw, str) else list(withdraw), keep_times)
        outcome = _native.replan(case, (None, reporter(callback), _native.Interrupt()), day)
    warn(outcome.warnings())
    return result_of(outcome.to_json(), case.ids(), outcome, recipe)
