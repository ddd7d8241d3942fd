"""The parts of `method="ga"`, on whole populations as arrays. They run on all cores, with the GIL released.

- A selection takes the members' values, of which lower is better. It gives `count` pairs of a base parent and its mate,
  as a (k, 2) array of rows, and by default one pair for each member.
- A crossover gives a child for each pair, and a mutation changes each row with the probability `rate`. Those that
  need costs need the `evaluator`. With it, the others keep its bounds on cities too.
- A survival takes the values of parents and children, perhaps with a second column that breaks ties. For each place
  of the next generation it gives a row of the parents followed by the children.

`Evaluator.construct` makes a first population, and `Evaluator.improve` is the local search. No argument is changed.
"""

from numpy.typing import ArrayLike

from mtsp._evaluator import Evaluator
from mtsp._population import Population
from mtsp._toolbox import Indices, cross, mutate, select, survive

__all__ = [
    "adaptive",
    "best_swap",
    "clearing",
    "crowding",
    "culling",
    "cx",
    "displacement",
    "eax",
    "eax_single",
    "elitist",
    "erx",
    "generational",
    "greedy",
    "move_count",
    "nsga2",
    "one_point",
    "ox",
    "plus",
    "pmx",
    "remainder",
    "reverse",
    "ring",
    "roulette",
    "steady_state",
    "swap",
    "swap_counts",
    "tcx",
    "tournament",
    "truncation",
    "uniform",
]

# Crossovers.


def cx(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """Cycle crossover."""
    return cross("cx", cities, counts, pairs, seed, evaluator)


def ox(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """Order crossover."""
    return cross("ox", cities, counts, pairs, seed, evaluator)


def pmx(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """Partially mapped crossover."""
    return cross("pmx", cities, counts, pairs, seed, evaluator)


def one_point(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """One-point order crossover."""
    return cross("one-point", cities, counts, pairs, seed, evaluator)


def tcx(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """Two-part chromosome crossover, which deals out new counts too."""
    return cross("tcx", cities, counts, pairs, seed, evaluator)


def erx(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator | None = None
) -> Population:
    """Edge recombination. Where the parents give no edge it takes a near city, or any without an evaluator."""
    return cross("erx", cities, counts, pairs, seed, evaluator)


def adaptive(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator
) -> Population:
    """TCX for a base parent whose routes are unbalanced, and OX otherwise."""
    return cross("adaptive", cities, counts, pairs, seed, evaluator)


def greedy(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator
) -> Population:
    """Keeps the base parent's shortest route, and inserts the other cities greedily."""
    return cross("greedy", cities, counts, pairs, seed, evaluator)


def eax(cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator) -> Population:
    """Edge assembly crossover: takes each cycle of edges from the mate that gains."""
    return cross("eax", cities, counts, pairs, seed, evaluator)


def eax_single(
    cities: ArrayLike, counts: ArrayLike, pairs: ArrayLike, seed: int = 1, *, evaluator: Evaluator
) -> Population:
    """Edge assembly crossover with one random cycle, whatever it costs."""
    return cross("eax-single", cities, counts, pairs, seed, evaluator)


# Mutations.


def swap(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator | None = None
) -> Population:
    """Swaps two cities."""
    return mutate("swap", cities, counts, rate, seed, evaluator)


def reverse(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator | None = None
) -> Population:
    """Reverses a stretch."""
    return mutate("reverse", cities, counts, rate, seed, evaluator)


def move_count(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator | None = None
) -> Population:
    """Moves one count from a salesman to another."""
    return mutate("move-count", cities, counts, rate, seed, evaluator)


def swap_counts(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator | None = None
) -> Population:
    """Swaps two salesmen's counts."""
    return mutate("swap-counts", cities, counts, rate, seed, evaluator)


def best_swap(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator
) -> Population:
    """Makes the swap that shortens the total most."""
    return mutate("best-swap", cities, counts, rate, seed, evaluator)


def displacement(
    cities: ArrayLike, counts: ArrayLike, seed: int = 1, *, rate: float = 1.0, evaluator: Evaluator
) -> Population:
    """Moves a string of cities next to a neighbour of its first."""
    return mutate("displacement", cities, counts, rate, seed, evaluator)


# Selections.


def ring(values: ArrayLike, count: int | None = None, seed: int = 1) -> Indices:
    """Each member is a base parent once, with a random mate."""
    return select("ring", values, count, seed)


def uniform(values: ArrayLike, count: int | None = None, seed: int = 1) -> Indices:
    """Any two members."""
    return select("uniform", values, count, seed)


def tournament(values: ArrayLike, count: int | None = None, seed: int = 1, *, size: int = 2) -> Indices:
    """Each parent is the best of `size` that are drawn at random."""
    return select("tournament", values, count, seed, tournament=size)


def truncation(values: ArrayLike, count: int | None = None, seed: int = 1, *, share: float = 2 / 3) -> Indices:
    """Any two of the best `share`."""
    return select("truncation", values, count, seed, truncation=share)


def roulette(values: ArrayLike, count: int | None = None, seed: int = 1, *, beta: float | None = None) -> Indices:
    """A roulette on exp(-beta x value). Without `beta`, that follows the spread of the values."""
    return select("roulette", values, count, seed, beta=beta)


def remainder(values: ArrayLike, count: int | None = None, seed: int = 1) -> Indices:
    """Stochastic remainder selection, on the distance from the worst."""
    return select("remainder", values, count, seed)


# Survivals.


def generational(values: ArrayLike, child_values: ArrayLike) -> Indices:
    """The children."""
    return survive("generational", values, child_values)


def elitist(values: ArrayLike, child_values: ArrayLike) -> Indices:
    """The children and the best parent."""
    return survive("elitist", values, child_values)


def plus(values: ArrayLike, child_values: ArrayLike) -> Indices:
    """The best of parents and children."""
    return survive("plus", values, child_values)


def steady_state(values: ArrayLike, child_values: ArrayLike) -> Indices:
    """Each child in turn replaces the worst."""
    return survive("steady-state", values, child_values)


def crowding(values: ArrayLike, child_values: ArrayLike, pairs: ArrayLike) -> Indices:
    """A child replaces its base parent in `pairs`, unless it is worse."""
    return survive("crowding", values, child_values, pairs=pairs)


def culling(values: ArrayLike, child_values: ArrayLike, pairs: ArrayLike, *, share: float = 0.1) -> Indices:
    """Crowding, and then the best `share` take the places of the worst too."""
    return survive("culling", values, child_values, pairs=pairs, share=share)


def clearing(values: ArrayLike, child_values: ArrayLike, cities: ArrayLike) -> Indices:
    """The best, of which no two are nearly alike. `cities` has the parents and then the children."""
    return survive("clearing", values, child_values, cities=cities)


def nsga2(values: ArrayLike, child_values: ArrayLike) -> Indices:
    """By non-dominated fronts, and then by crowding distance. The two columns are two objectives."""
    return survive("nsga2", values, child_values)
