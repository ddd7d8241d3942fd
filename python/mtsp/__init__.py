"""A solver for the multiple travelling salesman problem, and an evaluator for algorithms of your own."""

from mtsp import operators
from mtsp._errors import (
    CheckpointError,
    DisconnectedError,
    Error,
    GpuError,
    InfeasibleError,
    InputError,
    NoCoordinatesError,
    NoSolutionFoundError,
    RoadServerError,
    RunError,
    TooLargeError,
    UnsupportedError,
    WriteError,
)
from mtsp._evaluator import Evaluator, Scores
from mtsp._model import Break, Salesman, Stop
from mtsp._native import __version__
from mtsp._options import Options
from mtsp._population import Population
from mtsp._questions import Front, bound, front
from mtsp._result import Result
from mtsp._saved import Verdict, check, load
from mtsp._solve import Progress, solve, solve_many

__all__ = [
    "Break",
    "CheckpointError",
    "DisconnectedError",
    "Error",
    "Evaluator",
    "Front",
    "GpuError",
    "InfeasibleError",
    "InputError",
    "NoCoordinatesError",
    "NoSolutionFoundError",
    "Options",
    "Population",
    "Progress",
    "Result",
    "RoadServerError",
    "RunError",
    "Salesman",
    "Scores",
    "Stop",
    "TooLargeError",
    "UnsupportedError",
    "Verdict",
    "WriteError",
    "__version__",
    "bound",
    "check",
    "front",
    "load",
    "operators",
    "solve",
    "solve_many",
]
