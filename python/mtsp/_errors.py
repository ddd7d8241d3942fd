"""The exceptions. Each is also the ValueError or the RuntimeError that a caller may expect."""


class Error(Exception):
    """Any failure that this package reports."""


class InputError(Error, ValueError):
    """An option, a file or an argument is wrong."""


class NoCoordinatesError(InputError):
    """A table has no columns of coordinates that could be recognised."""


class UnsupportedError(InputError):
    """The method or the decoding cannot take a rule that the problem has."""


class TooLargeError(InputError):
    """The problem or the population would not fit in memory."""


class CheckpointError(InputError):
    """The checkpoint is damaged, or belongs to another problem or search."""


class InfeasibleError(InputError):
    """It is proved that no routes keep the rules."""


class RunError(Error, RuntimeError):
    """The work failed while running."""


class DisconnectedError(RunError):
    """It is proved that the forbidden arcs leave no solution."""


class NoSolutionFoundError(RunError):
    """The search found no solution, though there may be one."""


class GpuError(RunError):
    """There is no GPU, or it failed."""


class RoadServerError(RunError):
    """The routing server cannot be reached, or gave no usable answer."""


class WriteError(RunError):
    """An output could not be written."""
