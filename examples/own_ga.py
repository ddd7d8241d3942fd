"""A whole genetic algorithm from the parts. `own_ga.rs` is the same loop in Rust.

python3 examples/own_ga.py instances/uniform1000.tsp
"""

import sys
import time

import numpy as np

import mtsp
from mtsp import operators

evaluator = mtsp.Evaluator(sys.argv[1], salesmen=5)
start = time.perf_counter()
cities, counts = evaluator.improve(*evaluator.construct(200))
values = evaluator.score(cities, counts).longest

for seed in range(1, 41):
    pairs = operators.ring(values, seed=seed)
    children = operators.eax(cities, counts, pairs, seed, evaluator=evaluator)
    children = operators.displacement(*children, seed, rate=0.5, evaluator=evaluator)
    children = evaluator.improve(*children, moves=["2-opt", "or-opt", "inter-route"], seed=seed)
    child_values = evaluator.score(*children).longest

    kept = operators.culling(values, child_values, pairs, share=0.15)
    cities = np.concatenate([cities, children.cities])[kept]
    counts = np.concatenate([counts, children.counts])[kept]
    values = np.concatenate([values, child_values])[kept]

print(f"longest route {values.min():.0f} in {time.perf_counter() - start:.3f} s")
