import numpy as np
import pytest


@pytest.fixture
def points():
    return np.random.default_rng(1).integers(0, 100, (40, 2))


@pytest.fixture
def distances(points):
    return np.linalg.norm(points[:, None] - points[None], axis=2)
