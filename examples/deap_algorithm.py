"""A DEAP algorithm that scores each generation with one call to the evaluator.

A chromosome is a bare permutation: the evaluator finds where to cut it into routes.

python examples/deap_algorithm.py
"""

import random

import numpy as np
from deap import algorithms, base, creator, tools

import mtsp

NODES, SALESMEN, SIZE, GENERATIONS = 61, 4, 200, 150


def main() -> None:
    random.seed(1)
    points = np.random.default_rng(1).random((NODES, 2))
    evaluator = mtsp.Evaluator(points, salesmen=SALESMEN, decode="split")

    creator.create("Fitness", base.Fitness, weights=(-1.0,))
    creator.create("Order", list, fitness=creator.Fitness)
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)

    # DEAP's permutations count from 0, so they index the evaluator's cities.
    population = [creator.Order(random.sample(range(NODES - 1), NODES - 1)) for _ in range(SIZE)]
    for generation in range(GENERATIONS + 1):
        scores = evaluator.score(evaluator.cities[np.array(population)])
        for order, longest in zip(population, scores.longest, strict=True):
            order.fitness.values = (longest,)
        if generation % 50 == 0:
            print(f"generation {generation}: longest route {scores.longest.min():.3f}")
        parents = tools.selTournament(population, SIZE - 1, tournsize=5)
        population = tools.selBest(population, 1) + algorithms.varAnd(parents, toolbox, cxpb=0.5, mutpb=0.5)


if __name__ == "__main__":
    main()
