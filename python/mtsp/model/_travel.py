"""The edges of a model, and the matrices that they make."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mtsp._errors import InputError
from mtsp.model._parts import Location

Matrix = NDArray[np.float64]


class Edges:
    """Those of one profile. Single edges lie over the matrices."""

    def __init__(self) -> None:
        self.single: dict[tuple[int, int], tuple[float, float]] = {}
        self.matrices: Matrix | None = None

    def __bool__(self) -> bool:
        return bool(self.single) or self.matrices is not None

    def set_matrices(self, distances: ArrayLike, durations: ArrayLike) -> None:
        try:
            self.matrices = np.array([distances, durations], dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("the distances and the durations must be square arrays of numbers, of one size") from None

    def laid_over(self, others: Matrix) -> Matrix:
        """The distances and the durations, with these in the place of the others."""
        if self.matrices is not None and self.matrices.shape != others.shape:
            raise InputError(f"the matrices have the shape {self.matrices.shape[1:]}, for {others.shape[1]} locations")
        both = (others if self.matrices is None else self.matrices).copy()
        if self.single:
            rows, columns = np.array(list(self.single)).T
            both[:, rows, columns] = np.array(list(self.single.values())).T
        return both


def without_edges(locations: Sequence[Location], are_straight: bool) -> Matrix:
    """Straight lines; or else no way at all, but within a location."""
    points = np.array([complex(own.x, own.y) for own in locations])
    lengths = np.abs(points[:, None] - points) if are_straight else np.where(np.eye(len(points)), 0, np.inf)
    return np.array([lengths, lengths], dtype=np.float64)
