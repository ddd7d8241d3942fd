"""Runs a search on one problem, or on many."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, warn
from mtsp._options import FilePath, Options
from mtsp._population import as_arrays
from mtsp._result import Result, result_of
from mtsp._starts import Routes, prepare

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Progress:
    """The state of a run after a generation."""

    generation: int
    seconds: float
    best: float
    share_done: float | None
    """The share of the time or the generations that is used, if either is limited."""


Callback: TypeAlias = Callable[[Progress], object]


def reporter(callback: Callback | None) -> Callable[[int, float, float, float | None], object] | None:
    return None if callback is None else lambda *facts: callback(Progress(*facts))


def solve(
    points: Source | None = None,
    *,
    matrix: Source | None = None,
    initial: Routes | None = None,
    callback: Callback | None = None,
    checkpoint: FilePath | None = None,
    history: FilePath | None = None,
    output: FilePath | None = None,
    plot: FilePath | None = None,
    first_population: tuple[ArrayLike, ArrayLike] | None = None,
    **options: "Unpack[Options]",
) -> Result:
    """Finds routes for `points`, which is an (n, 2) or (n, 3) array, a DataFrame or a path; or for a `matrix` of costs.

    Points may be a list of `Stop` too, and with both, the matrix gives the costs between the points. `fleet` takes a
    path, a DataFrame or a list of `Salesman`. `service`, `demand`, `earliest`, `latest` and `requires` take a value for
    each stop, and `latlon=True` makes an array degrees.

    `first_population` is the cities and the counts that a genetic algorithm starts from, and the result's `population`
    is its last generation. The default search has neither.

    The other keywords are the options of `mtsp solve`, with underscores: `salesmen=5`, `time=10`,
    `objective="minsum"`. `callback` is called after each generation, and ends the run by
    returning True. Bad input raises ValueError, and a run that fails raises RuntimeError.
    """
    for path in (history, output, plot):
        if path is not None and not os.access(os.path.dirname(path) or ".", os.W_OK):
            raise InputError(f"cannot write {os.fspath(path)}: its folder does not exist or is read-only")
    if first_population is not None and len(first_population) != 2:
        raise InputError("`first_population` is two arrays: the cities and the counts")
    first = None if first_population is None else as_arrays(*first_population)
    with ExitStack() as files:
        case, start, recipe = prepare(points, matrix, initial, options, files)
        controls, is_genetic = (
            (start, reporter(callback), _native.Interrupt()),
            options.get("method") not in (None, "memetic"),
        )
        outcome = _native.solve(case, controls, checkpoint, history is not None, first, is_genetic)
    warn(outcome.warnings())
    if output is not None:
        warn(outcome.save(output, None))
    if plot is not None:
        warn(outcome.plot(plot))
    if history is not None:
        outcome.save_history(history)
    return result_of(outcome.to_json(), case.ids(), outcome, recipe)


def solve_many(
    problems: Iterable[Source | Mapping[str, object]], *, progress: bool | None = None, **options: "Unpack[Options]"
) -> list[Result]:
    """Solves a (B, n, 2) array of problems, or a list of them, and returns the results in their order.

    Each gets `time` on one thread, and `threads` of them run at once. A problem is anything that `solve` takes as
    points, or a dictionary of its own keywords, such as `{"matrix": costs, "salesmen": 3}`. The progress bar shows on
    a terminal and in a notebook, unless `progress` says otherwise. The first problem that fails ends the rest.
    """
    from tqdm.auto import tqdm

    if isinstance(problems, str | Mapping) or getattr(problems, "ndim", 3) == 2:
        raise InputError("give a (B, n, 2) array or a list of problems; `solve` takes a single one")
    interrupt, lanes = _native.Interrupt(), options.get("threads")

    def solve_one(index: int, problem: Source | Mapping[str, object]) -> Result:
        given: dict[str, Any] = {
            **options,
            **(problem if isinstance(problem, Mapping) else {"points": problem}),
            "threads": 1,
        }
        try:
            with ExitStack() as files:
                points, matrix, initial = (given.pop(name, None) for name in ("points", "matrix", "initial"))
                case, start, recipe = prepare(points, matrix, initial, given, files)
                outcome = _native.solve(case, (start, None, interrupt), None, False, None, False)
        except (ValueError, RuntimeError) as error:
            raise type(error)(f"problem {index}: {error}") from None
        warn(f"problem {index}: {message}" for message in outcome.warnings())
        return result_of(outcome.to_json(), case.ids(), outcome, recipe)

    pool = ThreadPoolExecutor(_native.cores() if lanes is None else lanes)
    try:
        runs = [pool.submit(solve_one, index, problem) for index, problem in enumerate(problems)]
        for run in tqdm(
            as_completed(runs), total=len(runs), unit="problem", disable=None if progress is None else not progress
        ):
            run.result()
    finally:
        interrupt.set()
        pool.shutdown(cancel_futures=True)
    return [run.result() for run in runs]
