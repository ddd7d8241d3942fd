"""A solver for the multiple travelling salesman problem, and an evaluator for algorithms of your own."""

from mtsp._evaluator import Evaluator, Scores
from mtsp._model import Salesman, Stop
from mtsp._native import __version__
from mtsp._solve import Progress, Result, solve

__all__ = ["Evaluator", "Progress", "Result", "Salesman", "Scores", "Stop", "__version__", "solve"]
