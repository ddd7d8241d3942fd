"""How good a result is, and what fairness costs."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import Source, make_case, warn
from mtsp._options import BoundOptions, FilePath, Options
from mtsp._result import Result, result_of
from mtsp._solve import Callback, reporter
from mtsp._starts import Routes, prepare

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Front:
    """Results that trade the longest route against the total. In a notebook it shows as a curve."""

    points: list[Result] = field(repr=False)
    """In rising order of `longest`, and so in falling order of `total`; with priorities, of distance and priority."""
    knee: Result
    """The point that lies farthest under the line between the two ends."""
    verdict: str
    """The knee in words."""
    _front: _native.Front | None = field(default=None, repr=False, compare=False)

    def plot(self, path: FilePath) -> None:
        """Draws the curve as `.svg`, or as `.html` with the routes of each point."""
        self._whole().plot(path)

    def to_json(self) -> str:
        """The points as `mtsp front --json` prints them."""
        return self._whole().to_json()

    def _repr_svg_(self) -> str | None:
        return self._front.to_svg() if self._front else None

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_front": None}

    def _whole(self) -> _native.Front:
        if self._front is None:
            raise InputError("a pickled front keeps its points, but not its own picture; draw it before pickling")
        return self._front


def front(
    points: Source | None = None,
    *,
    matrix: Source | None = None,
    initial: Routes | None = None,
    callback: Callback | None = None,
    **options: "Unpack[Options]",
) -> Front:
    """Finds the trade-off between the longest route and the total or, with priorities, between distance and priority.

    The arguments are those of `solve`.
    """
    with ExitStack() as files:
        case, start, recipe = prepare(points, matrix, initial, options, files)
        found = _native.front(case, (start, reporter(callback), _native.Interrupt()))
    outcomes, ids, (knee, verdict) = found.points(), case.ids(), found.knee()
    warn(outcomes[0].warnings())
    results = [result_of(outcome.to_json(), ids, outcome, recipe) for outcome in outcomes]
    return Front(results, results[knee], verdict, found)


def bound(points: Source | None = None, *, matrix: Source | None = None, **options: "Unpack[BoundOptions]") -> float:
    """Spends `time`, or up to 10 s, on proving a value that no solution can beat."""
    case = make_case(points, matrix, options)
    warn(case.warnings())
    value, warnings = _native.bound(case, (None, None, _native.Interrupt()))
    warn(warnings)
    return value
