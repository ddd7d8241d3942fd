"""A program written against the first release still finds each name and argument."""

import dataclasses
import inspect
import pickle
from pathlib import Path

import pytest

import mtsp

ARGUMENTS = {
    "solve": "points matrix initial callback checkpoint history output plot options",
    "Evaluator": "points matrix options",
    "Evaluator.score": "self cities counts",
    "Result.save": "self path",
    "Result.plot": "self path",
    "Result.to_json": "self",
}
FIELDS = {
    "Result": "routes lengths value longest total lower_bound optimal unit run ids",
    "Progress": "generation seconds best share_done",
    "Scores": "lengths longest total",
}


def find(name):
    found = mtsp
    for part in name.split("."):
        found = getattr(found, part)
    return found


@pytest.mark.parametrize(("name", "released"), ARGUMENTS.items())
def test_the_released_arguments_keep_their_order_and_new_ones_are_optional(name, released):
    parameters = inspect.signature(find(name)).parameters
    assert [word for word in parameters if word in released.split()] == released.split()
    assert all(own.default is not own.empty for word, own in parameters.items() if word not in released.split())


@pytest.mark.parametrize(("name", "released"), FIELDS.items())
def test_the_released_fields_come_first(name, released):
    assert [field.name for field in dataclasses.fields(find(name))][: len(released.split())] == released.split()


def test_the_released_names_are_exported():
    assert {"Evaluator", "Progress", "Result", "Scores", "__version__", "solve"} <= set(mtsp.__all__)
    assert all(hasattr(mtsp.Evaluator, name) for name in ("cities", "salesmen", "backend", "device"))


def test_a_pickle_of_the_second_release_opens_whole(tmp_path):
    samples = Path(__file__).parents[2] / "tests/samples/second-release"
    ruled, plain = pickle.loads((samples / "results.pickle").read_bytes())
    assert plain.routes == [[0, 3, 0], [0, 2, 1, 0]] and plain.lengths == [10, 20]
    assert "<svg" in plain._repr_svg_()
    ruled.save(tmp_path / "plan.xlsx")
    verdict = mtsp.check(tmp_path / "plan.xlsx", samples / "stops.csv", fleet=samples / "fleet.csv")
    assert verdict and verdict.longest == ruled.longest == pytest.approx(115.96, abs=0.01)
