"""Times BuTools on the QBD blocks given as JSON on standard input."""
import json
import sys
import time

import numpy as np
from butools.mam import QBDFundamentalMatrices

blocks = {name: np.matrix(rows) for name, rows in json.load(sys.stdin).items()}
down, local, up = blocks["Down"], blocks["Local"], blocks["Up"]


def mean_seconds(work):
    work()
    start, passes = time.perf_counter(), 0
    while time.perf_counter() - start < 1:
        work()
        passes += 1
    return (time.perf_counter() - start) / passes


print("rate", mean_seconds(lambda: QBDFundamentalMatrices(down, local, up, "R")))

# Only R is timed: BuTools' QBDSolve cannot give level 0 an up block of its own.
# The answer to compare is built from R here.
rate = QBDFundamentalMatrices(down, local, up, "R")
unit = np.eye(len(local))
first = blocks["BoundaryUp"] * np.linalg.inv(unit - local - rate * down)
balance = blocks["BoundaryLocal"] + first * down - unit
balance[:, 0] = 1 + (first * np.linalg.inv(unit - rate)).sum(axis=1)
print("empty", np.linalg.inv(balance)[0, 0])
