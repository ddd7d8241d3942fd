import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mtsp


def population(size):
    random = np.random.default_rng(size)
    cities = random.permuted(np.tile(np.arange(1, 40), (size, 1)), axis=1)
    return cities, 1 + random.multinomial(36, [1 / 3] * 3, size)


def test_scores_equal_numpy_indexing(points, distances):
    for evaluator in (mtsp.Evaluator(points, salesmen=3), mtsp.Evaluator(matrix=distances, salesmen=3)):
        for size in (50, 1, 0, 2000):
            cities, counts = population(size)
            routes = [np.split(row, shares.cumsum()[:-1]) for row, shares in zip(cities, counts, strict=True)]
            lengths = np.reshape([[distances[[0, *r], [*r, 0]].sum() for r in each] for each in routes], (size, 3))
            scores = evaluator.score(cities, counts)
            np.testing.assert_allclose(scores.lengths, lengths, rtol=1e-5)
            np.testing.assert_allclose(scores.longest, lengths.max(axis=1), rtol=1e-5)
            np.testing.assert_allclose(scores.total, lengths.sum(axis=1), rtol=1e-5)


def test_any_type_or_stride_gives_the_same_scores(points):
    evaluator, (cities, counts) = mtsp.Evaluator(points, salesmen=3), population(9)
    expected = evaluator.score(cities, counts).lengths
    forms = [lambda array, kind=kind: array.astype(kind) for kind in ("i1", "u2", "i4", "u4", ">i8", "u8", "f4")]
    for form in (*forms, np.asfortranarray, np.ndarray.tolist, lambda array: np.repeat(array, 2, axis=1)[:, ::2]):
        np.testing.assert_array_equal(evaluator.score(form(cities), form(counts)).lengths, expected)


@pytest.mark.parametrize("wrong", [-1, 0, 40, 2**32, 2**32 + 5, 5.5, np.nan])
def test_an_invalid_chromosome_raises_value_error(points, wrong):
    evaluator = mtsp.Evaluator(points, salesmen=3)
    for part in (0, 1):
        arrays = [array.astype(type(wrong)) for array in population(9)]
        arrays[part][4, np.argmax(arrays[part][4] == 5)] = wrong
        with pytest.raises(ValueError, match="chromosome 4"):
            evaluator.score(*arrays)


def test_wrong_shapes_raise_value_error(points):
    evaluator, (cities, counts) = mtsp.Evaluator(points, salesmen=3), population(9)
    for arrays in ((cities[:, 1:], counts), (cities, counts[1:]), (cities[0], counts[0])):
        with pytest.raises(ValueError, match=r"shapes|2-dimensional"):
            evaluator.score(*arrays)


@pytest.mark.filterwarnings("ignore:.*software adapter")
def test_the_gpu_gives_the_same_bits(points):
    listing = subprocess.run([sys.executable, "-m", "mtsp", "devices", "--json"], capture_output=True, check=True)
    if not json.loads(listing.stdout)["devices"] and "MTSP_REQUIRE_ALL" not in os.environ:
        pytest.skip("no GPU adapter, not even a software one")
    on_gpu, on_cpu = (mtsp.Evaluator(points, salesmen=3, backend=backend) for backend in ("gpu", "cpu"))
    np.testing.assert_array_equal(on_gpu.score(*population(70)).lengths, on_cpu.score(*population(70)).lengths)
    assert on_gpu.backend == "gpu"


def test_the_deap_example_improves():
    example = Path(__file__).parents[2] / "examples" / "deap_algorithm.py"
    lines = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True).stdout.splitlines()
    assert float(lines[-1].split()[-1]) < 0.7 * float(lines[0].split()[-1])


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
def test_a_split_beats_all_other_counts(objective):
    random = np.random.default_rng(5)
    points = random.random((9, 2))
    plain = mtsp.Evaluator(points, salesmen=3)
    cities = random.permuted(np.tile(plain.cities, (20, 1)), axis=1)
    found = mtsp.Evaluator(points, salesmen=3, objective=objective, decode="split").score(cities)
    every = [plain.score(cities, [[a, b, 8 - a - b]] * 20) for a in range(1, 7) for b in range(1, 8 - a)]
    figure = "longest" if objective == "minmax" else "total"
    assert (getattr(found, figure) == np.min([getattr(scores, figure) for scores in every], axis=0)).all()
    assert (plain.score(cities, found.counts).lengths == found.lengths).all()
    with pytest.raises(TypeError, match="split"):
        plain.score(cities)
