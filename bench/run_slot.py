"""Time a slot model in plain Python: run_slot.py FILE SLOTS [NAME=VALUE ...]."""

import ast
import math
import random
import sys
import time
from collections import defaultdict

path, slots = sys.argv[1], int(sys.argv[2])
settings = dict(word.split("=") for word in sys.argv[3:])
sums = defaultdict(float)
draw = random.random


def record(**values):
    for name, value in values.items():
        sums[name] += value


def ignore(*_):
    return None


with open(path, encoding="utf-8") as file:
    tree = ast.parse(file.read())
for statement in tree.body:
    if isinstance(statement, ast.Assign) and getattr(statement.targets[0], "id", None) in settings:
        statement.value = ast.parse(settings[statement.targets[0].id], mode="eval").body

model = {
    "probability": lambda p: p,
    "unbounded": lambda: 0,
    "coin": lambda p: draw() < p,
    "uniform": random.randrange,
    "record": record,
    "mean": lambda _: 0.5,
    "claim": ignore,
    "claim_stable": ignore,
    "comb": math.comb,
    "sqrt": math.sqrt,
}
exec(compile(tree, path, "exec"), model)
slot = model["slot"]
state = slot.__defaults__

# The means of the variables are not summed, which favours Python.
start = time.perf_counter()
if len(state) == 1:
    only = state[0]
    for _ in range(slots):
        only = slot(only)
else:
    for _ in range(slots):
        state = slot(*state)
print("seconds", time.perf_counter() - start)
