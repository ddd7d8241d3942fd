"""A solver for the multiple travelling salesman problem, and an evaluator for algorithms of your own."""

from mtsp import model, operators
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
from mtsp._model import Break, Salesman, Stop, Travel
from mtsp._native import __version__
from mtsp._options import Options
from mtsp._population import Population
from mtsp._questions import Front, bound, front
from mtsp._replan import replan
from mtsp._result import Change, Reason, Result
from mtsp._saved import Verdict, check, load
from mtsp._solve import Progress, solve, solve_many
from mtsp._vroom import solve_vroom
from mtsp.model import Model

__all__ = [
    "Break",
    "Change",
    "CheckpointError",
    "DisconnectedError",
    "Error",
    "Evaluator",
    "Front",
    "GpuError",
    "InfeasibleError",
    "InputError",
    "Model",
    "NoCoordinatesError",
    "NoSolutionFoundError",
    "Options",
    "Population",
    "Progress",
    "Reason",
    "Result",
    "RoadServerError",
    "RunError",
    "Salesman",
    "Scores",
    "Stop",
    "TooLargeError",
    "Travel",
    "UnsupportedError",
    "Verdict",
    "WriteError",
    "__version__",
    "bound",
    "check",
    "front",
    "load",
    "model",
    "operators",
    "replan",
    "solve",
    "solve_many",
    "solve_vroom",
]
