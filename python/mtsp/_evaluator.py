"""Scores whole populations, on the CPU or a GPU."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp import _native
from mtsp._inputs import Source, make_case, warn
from mtsp._options import Options
from mtsp._population import Population, as_arrays, as_unsigned, as_whole, population_of, refuse_out_of_range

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
    cost: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """With `objective="cost"`, the salesmen's costs and the prizes of the stops left out; otherwise 0."""


class Evaluator:
    """Scores chromosomes of one problem. The arguments are those of `solve`."""

    def __init__(
        self, points: Source | None = None, *, matrix: Source | None = None, **options: "Unpack[Options]"
    ) -> None:
        self._case = make_case(points, matrix, options)
        warn(self._case.warnings())
        self._native = _native.Evaluator(self._case)
        self._toolbox = _native.Toolbox(self._case)
        self._cities = np.array(self._case.cities(), dtype=np.uint32)
        self._cities.flags.writeable = False
        self._splits = self._native.splits()
        self._warned = 0
        self._pass_on_warnings()

    @property
    def cities(self) -> NDArray[np.uint32]:
        """The rows to visit, ascending: all but the starts and the ends. Then each depot of a reload, many times."""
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
        genes = as_unsigned(cities, "cities")
        if (counts is None) != self._splits:
            raise TypeError('give `counts`, or make the evaluator with decode="split", but not both')
        if counts is None:
            counts = np.zeros((len(genes), self.salesmen), np.uint64)
        shares = as_unsigned(counts, "counts").astype(np.uint64)
        try:
            figures = self._native.score(genes, shares)
        except ValueError:
            # Only a failure pays for this look, which gives the better message.
            refuse_out_of_range(cities, "cities")
            refuse_out_of_range(counts, "counts")
            raise
        self._pass_on_warnings()
        names, size = self._case.violation_names(), self.salesmen
        table = figures.reshape(-1, size + 3 + len(names))
        return Scores(
            lengths=table[:, :size],
            longest=table[:, size],
            total=table[:, size + 1],
            counts=shares.view(np.int64),
            violations=dict(zip(names, table.T[size + 2 : -1], strict=True)),
            cost=table[:, -1],
        )

    def construct(self, size: int, how: str = "greedy", *, seed: int = 1) -> Population:
        """A first population. `how` is greedy, random, random-counts or sweep."""
        made = self._toolbox.construct(how, as_whole(size, "size"), as_whole(seed, "seed"))
        return population_of(made, len(self._cities), self.salesmen)

    def improve(
        self,
        cities: ArrayLike,
        counts: ArrayLike,
        moves: str | Sequence[str] = ("2-opt", "or-opt", "inter-route"),
        seed: int = 1,
    ) -> Population:
        """Row i of the result is row i improved by local search, and is never worse by the objective.

        The moves are 2-opt, or-opt, inter-route, 3-opt, cross-elimination and branch-and-bound.
        """
        names = moves.split(",") if isinstance(moves, str) else list(moves)
        made = self._toolbox.improve(names, as_arrays(cities, counts), as_whole(seed, "seed"))
        return population_of(made, len(self._cities), self.salesmen)

    def _pass_on_warnings(self) -> None:
        messages = self._native.status()[2]
        new, self._warned = messages[self._warned :], len(messages)
        warn(new)
