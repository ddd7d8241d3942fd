"""Checks the arguments of `mtsp.operators`, and hands them to the native part."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp import _native
from mtsp._errors import InputError
from mtsp._evaluator import Evaluator
from mtsp._inputs import make_case
from mtsp._population import Population, Words, as_arrays, as_whole, as_words, population_of

Indices: TypeAlias = NDArray[np.intp]
_Work: TypeAlias = Callable[[_native.Toolbox, tuple[Words, Words]], tuple[Words, Words]]


@lru_cache(maxsize=4)
def _without_costs(cities: int, salesmen: int, min_cities: int) -> tuple[_native.Case, _native.Toolbox]:
    """A problem whose cities are 1, 2, and so on, all at one place."""
    case = make_case(np.zeros((cities + 1, 2)), None, {"salesmen": salesmen, "min_cities": min_cities})
    return case, _native.Toolbox(case)


def _threads() -> _native.Case:
    return _without_costs(1, 1, 1)[0]


def _apply(work: _Work, cities: ArrayLike, counts: ArrayLike, evaluator: Evaluator | None) -> Population:
    genes, shares = as_arrays(cities, counts)
    width, salesmen = genes.shape[1], shares.shape[1]
    if evaluator is not None:
        return population_of(work(evaluator._toolbox, (genes, shares)), width, salesmen)
    if not genes.size or not shares.size:
        raise InputError("without an evaluator, there must be a chromosome to tell the cities")
    _, toolbox = _without_costs(width, salesmen, int(shares.min() > 0))
    rows = np.sort(genes[0])
    if rows[0] == 1 and rows[-1] == width:
        return population_of(work(toolbox, (genes, shares)), width, salesmen)
    places = np.searchsorted(rows, genes).clip(max=width - 1)
    for row, column in np.argwhere(rows[places] != genes)[:1]:
        raise InputError(f"chromosome {row} has the city {genes[row, column]}, which chromosome 0 lacks")
    made = population_of(work(toolbox, ((places + 1).astype(np.uint32), shares)), width, salesmen)
    return Population(rows[made.cities - 1], made.counts)


def _as_pairs(pairs: ArrayLike) -> NDArray[np.uintp]:
    array = np.asarray(pairs)
    if array.ndim != 2 or array.shape[1] != 2 or array.dtype.kind not in "iu" or (array < 0).any():
        raise InputError(f"pairs must be a (k, 2) array of rows from 0, not {array.dtype} {array.shape}")
    return np.require(array, np.uintp, ["C", "A"])


def _as_values(values: ArrayLike, what: str, most_dimensions: int) -> NDArray[np.float64]:
    try:
        array = np.require(values, np.float64, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}") from None
    if not 1 <= array.ndim <= most_dimensions or array.shape[1:] not in ((), (2,)):
        shapes = " or ".join(["(p,)", "(p, 2)"][:most_dimensions])
        raise InputError(f"{what} must have the shape {shapes}, not {array.shape}")
    return array


def cross(
    name: str, cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int, evaluator: Evaluator | None
) -> Population:
    rows, seed = _as_pairs(pairs), as_whole(seed, "seed")
    return _apply(lambda toolbox, parents: toolbox.cross(name, parents, rows, seed), cities, counts, evaluator)


def mutate(
    name: str, cities: ArrayLike, counts: ArrayLike, rate: float, seed: int, evaluator: Evaluator | None
) -> Population:
    seed = as_whole(seed, "seed")
    return _apply(lambda toolbox, given: toolbox.mutate(name, given, rate, seed), cities, counts, evaluator)


def select(name: str, values: ArrayLike, count: int | None, seed: int, **numbers: float | None) -> Indices:
    array = _as_values(values, "values", 1)
    options = [("selection", name), *((key, str(value)) for key, value in numbers.items() if value is not None)]
    count = len(array) if count is None else as_whole(count, "count")
    return _native.select(_threads(), [*options], array, count, as_whole(seed, "seed")).view(np.intp).reshape(-1, 2)


def survive(
    name: str,
    values: ArrayLike,
    child_values: ArrayLike,
    *,
    pairs: ArrayLike | None = None,
    share: float = 0.0,
    cities: ArrayLike | None = None,
) -> Indices:
    parents, children = _as_values(values, "values", 2), _as_values(child_values, "child_values", 2)
    if parents.ndim != children.ndim or (name == "nsga2" and parents.ndim == 1):
        raise InputError(f"{name} cannot compare values of the shapes {parents.shape} and {children.shape}")
    both = np.concatenate([parents, children])
    both = both if both.ndim == 2 else np.column_stack([both, np.zeros(len(both))])
    bases = np.empty(0, np.uintp) if pairs is None else _as_pairs(pairs)[:, 0].copy()
    genes = np.empty((len(both), 0), np.uint32) if cities is None else as_words(cities, "cities")
    if len(genes) != len(both):
        raise InputError(f"cities must have a row for each of the {len(both)} parents and children")
    return _native.survive(_threads(), name, both, len(parents), bases, share, genes).view(np.intp)
