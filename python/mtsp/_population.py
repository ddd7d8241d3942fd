"""Populations as arrays, on their way to and from the native part."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._errors import InputError

Words: TypeAlias = NDArray[np.uint32]


class Population(NamedTuple):
    """A row for each chromosome."""

    cities: NDArray[np.uint32]
    """The rows to visit, in their order."""
    counts: NDArray[np.int64]
    """How many of them each salesman takes."""


def population_of(flat: tuple[Words, Words], cities: int, salesmen: int) -> Population:
    return Population(flat[0].reshape(-1, cities), flat[1].reshape(-1, salesmen).astype(np.int64))


def as_arrays(cities: ArrayLike, counts: ArrayLike) -> tuple[Words, Words]:
    return as_words(cities, "cities"), as_words(counts, "counts")


def as_words(values: ArrayLike, what: str) -> Words:
    array = as_unsigned(values, what)
    if array.size and array.max() >= 2**31:
        refuse_out_of_range(values, what)
    return array.astype(np.uint32, copy=False)


def as_whole(value: object, what: str) -> int:
    if not isinstance(value, int | np.integer) or not 0 <= int(value) < 2**64:
        raise InputError(f"{what} must be a whole number, 0 or more, and not {value!r}")
    return int(value)


def as_unsigned(values: ArrayLike, what: str) -> NDArray[Any]:
    """Without a copy where that can be. A negative number becomes one too large to be valid."""
    array = np.asarray(values)
    if array.ndim != 2 or array.dtype.kind not in "iuf":
        raise InputError(f"{what} must be a 2-dimensional array of whole numbers, not {array.dtype} {array.shape}")
    if array.dtype.kind == "f":
        refuse_out_of_range(array, what)
    if array.dtype.kind == "f" or array.itemsize < 4 or not array.dtype.isnative:
        array = array.astype(np.int64)
    return np.require(array, requirements=["C", "A"]).view(np.uint32 if array.itemsize == 4 else np.uint64)


def refuse_out_of_range(values: ArrayLike, what: str) -> None:
    array = np.asarray(values, dtype=np.float64)
    wrong = np.argwhere(~((array >= 0) & (array < 2**32) & (array == np.floor(array))))
    if len(wrong):
        row, column = wrong[0]
        raise InputError(f"chromosome {row}: {what} holds {array[row, column]:g}, which is no index or count") from None
