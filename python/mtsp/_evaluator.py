"""Scores whole populations, on the CPU or a GPU."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, make_case, warn
from mtsp._options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Scores:
    """The lengths of p chromosomes, to within the rounding of each arc to an integer cost."""

    lengths: NDArray[np.float64]
    """Each salesman's route, with the shape (p, m)."""
    longest: NDArray[np.float64]
    total: NDArray[np.float64]
    counts: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 0), np.int64))
    """How many cities each salesman takes, with the shape (p, m): those given, or those that a split found."""
    violations: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """Under constraints, by how much each chromosome breaks each rule, in the problem's units."""


class Evaluator:
    """Scores chromosomes of one problem. The arguments are those of `solve`."""

    def __init__(
        self, points: Source | None = None, *, matrix: Source | None = None, **options: "Unpack[Options]"
    ) -> None:
        self._case = make_case(points, matrix, options)
        warn(self._case.warnings())
        self._native = _native.Evaluator(self._case)
        self._cities = np.array(self._case.cities(), dtype=np.uint32)
        self._cities.flags.writeable = False
        self._splits = self._native.splits()
        self._warned = 0
        self._pass_on_warnings()

    @property
    def cities(self) -> NDArray[np.uint32]:
        """The rows to visit, ascending: all but the starts and the ends."""
        return self._cities

    @property
    def salesmen(self) -> int:
        return self._case.salesmen()

    @property
    def backend(self) -> str:
        """`cpu` or `gpu`: where the next population is scored."""
        return self._native.status()[0]

    @property
    def device(self) -> str:
        return self._native.status()[1]

    def score(self, cities: ArrayLike, counts: ArrayLike | None = None) -> Scores:
        """Scores p chromosomes, and raises ValueError if one is invalid.

        Each row of `cities` is a permutation of `self.cities`. The same row of `counts` tells how
        many of them each salesman takes, in order. With `decode="split"` leave `counts` out: the
        cuts that are best for the objective are found, and the result has their counts.
        """
        genes = _as_unsigned(cities, "cities")
        if (counts is None) != self._splits:
            raise TypeError('give `counts`, or make the evaluator with decode="split", but not both')
        if counts is None:
            counts = np.zeros((len(genes), self.salesmen), np.uint64)
        shares = _as_unsigned(counts, "counts").astype(np.uint64)
        try:
            figures = self._native.score(genes, shares)
        except ValueError:
            # Only a failure pays for this look, which gives the better message.
            _refuse_out_of_range(cities, "cities")
            _refuse_out_of_range(counts, "counts")
            raise
        self._pass_on_warnings()
        names, size = self._case.violation_names(), self.salesmen
        table = figures.reshape(-1, size + 2 + len(names))
        return Scores(
            lengths=table[:, :size],
            longest=table[:, size],
            total=table[:, size + 1],
            counts=shares.view(np.int64),
            violations=dict(zip(names, table.T[size + 2 :], strict=True)),
        )

    def _pass_on_warnings(self) -> None:
        messages = self._native.status()[2]
        new, self._warned = messages[self._warned :], len(messages)
        warn(new)


def _as_unsigned(values: ArrayLike, what: str) -> NDArray[Any]:
    """Without a copy where that can be. A negative number becomes one too large to be valid."""
    array = np.asarray(values)
    if array.ndim != 2 or array.dtype.kind not in "iuf":
        raise InputError(f"{what} must be a 2-dimensional array of whole numbers, not {array.dtype} {array.shape}")
    if array.dtype.kind == "f":
        _refuse_out_of_range(array, what)
    if array.dtype.kind == "f" or array.itemsize < 4 or not array.dtype.isnative:
        array = array.astype(np.int64)
    return np.require(array, requirements=["C", "A"]).view(np.uint32 if array.itemsize == 4 else np.uint64)


def _refuse_out_of_range(values: ArrayLike, what: str) -> None:
    array = np.asarray(values, dtype=np.float64)
    wrong = np.argwhere(~((array >= 0) & (array < 2**32) & (array == np.floor(array))))
    if len(wrong):
        row, column = wrong[0]
        raise InputError(f"chromosome {row}: {what} holds {array[row, column]:g}, which is no index or count") from None
