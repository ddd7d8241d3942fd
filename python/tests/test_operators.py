"""The parts of the genetic algorithm on arrays, and populations in and out of `solve`."""

import inspect
import multiprocessing
import pickle
import re
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest

import mtsp
from mtsp import operators

PROJECT = Path(__file__).parents[2]
PAIRS = np.array([[0, 1], [2, 3], [4, 4], [5, 0]])


def those_with(*names):
    parts = [getattr(operators, name) for name in operators.__all__]
    return [part for part in parts if tuple(inspect.signature(part).parameters)[: len(names)] == names]


def test_every_part_of_the_command_has_a_function(points):
    for option in ("selection", "crossover", "mutation", "survival"):
        with pytest.raises(mtsp.InputError) as refusal:
            mtsp.solve(points, method="ga", **{option: "?"})
        words = set(re.split("values: |more of ", str(refusal.value))[1].rstrip("]").replace("-", "_").split(", "))
        assert len(words) > 5 and words - {"none"} <= set(operators.__all__)


@pytest.mark.parametrize("depot", [0, 17])
def test_crossovers_and_mutations_give_new_valid_rows_and_leave_the_old(points, depot):
    evaluator = mtsp.Evaluator(points, salesmen=3, depot=depot)
    cities, counts = evaluator.construct(6, "random-counts")
    before = cities.copy(), counts.copy()
    crossovers, mutations = those_with("cities", "counts", "pairs"), those_with("cities", "counts", "seed")
    assert (len(crossovers), len(mutations)) == (10, 6)
    for part, more in [(part, [PAIRS]) for part in crossovers] + [(part, []) for part in mutations]:
        is_needed = inspect.signature(part).parameters["evaluator"].default is not None
        keywords = {"evaluator": evaluator} if is_needed else {}
        made = part(cities, counts, *more, seed=3, **keywords)
        bases = PAIRS[:, 0] if more else slice(None)
        assert len(evaluator.score(*made).longest) == len(cities[bases])
        assert (np.hstack(made) != np.hstack([cities, counts])[bases]).any(), part
        again = part(cities.astype(np.int64).tolist(), counts.astype(np.int16), *more, seed=3, **keywords)
        assert (np.hstack(made) == np.hstack(again)).all()
    assert (cities == before[0]).all() and (counts == before[1]).all()


def test_the_evaluators_bounds_are_kept(points):
    evaluator = mtsp.Evaluator(points, salesmen=3, max_cities=14)
    children = operators.tcx(*evaluator.construct(6, "random"), np.tile(PAIRS, (50, 1)), evaluator=evaluator)
    assert children.counts.max() == 14


def test_row_i_is_improved_and_never_worse(points):
    evaluator = mtsp.Evaluator(points, salesmen=3)
    cities, counts = evaluator.construct(50, "random-counts")
    improved = evaluator.improve(cities, counts, moves=["2-opt", "or-opt"], seed=1)
    assert (improved.counts == counts).all()
    assert (evaluator.score(*improved).lengths <= evaluator.score(cities, counts).lengths).all()
    traded = evaluator.score(*evaluator.improve(*improved)).longest
    assert (traded <= evaluator.score(*improved).longest).all()
    assert traded.mean() < 0.8 * evaluator.score(*improved).longest.mean()
    assert evaluator.improve(cities[:0], counts[:0]).cities.shape == (0, 39)


def test_selections_and_survivals_give_rows():
    values, children = np.array([5.0, 1, 9, np.inf, 3, 4]), np.array([6.0, 2, 8, 0])
    for part in those_with("values", "count"):
        pairs = part(values, 1001)
        assert pairs.shape == (1001, 2) and pairs.min() >= 0 and pairs.max() < 6 and part(values).shape == (6, 2)
    assert sorted(np.r_[values, children][operators.plus(values, children)]) == [0, 1, 2, 3, 4, 5]
    assert operators.crowding(values, children, PAIRS).tolist() == [0, 1, 7, 3, 4, 9]
    assert operators.nsga2([[1, 9], [5, 5], [6, 6]], [[9, 1]]).tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda own, cities, counts: own.improve(cities, counts, moves=["4-opt"]), "or-opt"),
        (lambda own, cities, counts: own.improve(cities[:, 1:], counts), "shapes"),
        (lambda own, cities, counts: own.improve(cities, counts + 1), "chromosome 0"),
        (lambda own, cities, counts: own.improve(cities.astype(int) + 2**32, counts), "no index"),
        (lambda own, cities, counts: own.improve(cities, counts, seed=-1), "seed"),
        (lambda own, cities, counts: operators.ox(cities, counts, [[0, 6]]), "6 parents"),
        (lambda own, cities, counts: operators.ox(cities, counts, [[0, -1]]), "pairs"),
        (lambda own, cities, counts: operators.ox(np.minimum(cities, 30), counts, PAIRS), "chromosome 0"),
        (lambda own, cities, counts: operators.swap(cities, counts, rate=2), "rate"),
        (lambda own, cities, counts: operators.tournament([1, np.nan]), "value 1"),
        (lambda own, cities, counts: operators.ring([]), "no member"),
        (lambda own, cities, counts: operators.crowding([1, 2], [1], [[2, 0]]), "base parent"),
        (lambda own, cities, counts: operators.nsga2([1, 2], [1]), "shapes"),
    ],
)
def test_a_wrong_argument_is_named(points, call, cause):
    evaluator = mtsp.Evaluator(points, salesmen=3)
    with pytest.raises(mtsp.InputError, match=cause):
        call(evaluator, *evaluator.construct(6, "random"))


def test_other_threads_run_while_it_improves():
    evaluator = mtsp.Evaluator(np.random.default_rng(1).random((2000, 2)), salesmen=3, threads=1)
    worker = threading.Thread(target=evaluator.improve, args=evaluator.construct(4, "random"))
    # With so long an interval, this thread gets a turn only when the other lets go of the GIL.
    interval, turns = sys.getswitchinterval(), 0
    sys.setswitchinterval(100)
    try:
        worker.start()
        while worker.is_alive():
            worker.join(1e-4)
            turns += 1
    finally:
        sys.setswitchinterval(interval)
    assert turns > 20


def test_solve_takes_a_first_population_and_returns_the_last(points):
    evaluator = mtsp.Evaluator(points, salesmen=3)
    first = evaluator.construct(12, "random")
    unchanged = mtsp.solve(points, salesmen=3, method="ga", first_population=first, generations=0)
    assert (np.hstack(unchanged.population) == np.hstack(first)).all()
    result = mtsp.solve(points, salesmen=3, method="ga", first_population=first, generations=20)
    assert evaluator.score(*result.population).longest.min() == pytest.approx(result.longest, rel=0.01)
    assert result.longest < 0.5 * unchanged.longest
    assert mtsp.solve(points, generations=1).population is None
    with pytest.raises(mtsp.InputError, match="first_population"):
        mtsp.solve(points, method="ga", population=first)


def test_priorities_may_be_an_array(points, tmp_path):
    priorities = np.random.default_rng(1).integers(1, 99, (40, 40))
    np.savetxt(tmp_path / "p.csv", priorities, delimiter=",", fmt="%d")
    options = {"salesmen": 2, "weights": (0.3, 0.7), "generations": 20}
    result = mtsp.solve(points, priorities=priorities, **options)
    assert result.routes == mtsp.solve(points, priorities=tmp_path / "p.csv", **options).routes
    assert result.priority == sum(priorities[route[:-1], route[1:]].sum() for route in result.routes)
    pickle.loads(pickle.dumps(result)).save(tmp_path / "again.json")
    front = mtsp.front(points, priorities=priorities, method="ga", generations=10)
    assert (np.diff([point.priority for point in front.points]) < 0).all() and len(front.points) > 5
    with pytest.raises(mtsp.InputError, match="39 rows"):
        mtsp.solve(points, priorities=priorities[1:, 1:])


def use(evaluator):
    children = operators.tcx(*evaluator.improve(*evaluator.construct(2000, "random"), moves="2-opt"), PAIRS)
    return evaluator.score(*children).lengths.tolist()


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*software adapter")
@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_an_evaluator_works_in_a_forked_child(points, backend):
    try:
        evaluator = mtsp.Evaluator(points, salesmen=3, backend=backend)
    except mtsp.GpuError:
        pytest.skip("there is no adapter")
    expected, context = use(evaluator), multiprocessing.get_context("fork")
    answers = context.Queue()

    def in_child():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            answers.put((use(evaluator), evaluator.backend, len(caught)))

    child = context.Process(target=in_child, daemon=True)
    child.start()
    assert answers.get(timeout=60) == (expected, "cpu", int(backend == "gpu"))
    assert use(evaluator) == expected and evaluator.backend == backend


def test_the_manuals_loop_is_the_example_and_comes_near_the_default_search():
    example, instance = PROJECT / "examples/own_ga.py", PROJECT / "instances/clustered200.tsp"
    loop = example.read_text().partition("\nfor seed")[2].partition("\nprint")[0]
    assert loop and loop in (PROJECT / "docs/ga.md").read_text()
    printed = subprocess.run([sys.executable, example, instance], capture_output=True, text=True, check=True).stdout
    assert float(printed.split()[2]) < 1.02 * mtsp.solve(instance, salesmen=5, generations=100).longest
