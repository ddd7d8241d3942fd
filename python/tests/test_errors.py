"""Failures are classes, and are still the ValueError or the RuntimeError that they were."""

import pickle

import numpy as np
import pytest

import mtsp

LINE = [[x, 0] for x in range(31)]
FAILURES = [
    (mtsp.InputError, ValueError, {"points": [[0, np.nan], [1, 1]]}),
    (mtsp.InputError, ValueError, {"matrix": np.ones((2, 3))}),
    (mtsp.InfeasibleError, ValueError, {"points": LINE[:3], "demand": [0, 2, 2], "capacity": 3}),
    (mtsp.UnsupportedError, ValueError, {"points": LINE, "max_length": 99, "method": "gal", "allow_unserved": True}),
    (mtsp.DisconnectedError, RuntimeError, {"matrix": [[0, np.inf], [1, 0]]}),
    (
        mtsp.NoSolutionFoundError,
        RuntimeError,
        {"points": LINE, "demand": [0] + [2] * 30, "capacity": 3, "salesmen": 20},
    ),
]


@pytest.mark.parametrize(("own", "released", "keywords"), FAILURES)
def test_each_failure_has_its_class(own, released, keywords):
    with pytest.raises(released) as alone:
        mtsp.solve(**keywords, generations=5)
    with pytest.raises(mtsp.Error) as among_many:
        mtsp.solve_many([keywords], generations=5)
    assert alone.type is among_many.type is own
    assert type(pickle.loads(pickle.dumps(alone.value))) is own
