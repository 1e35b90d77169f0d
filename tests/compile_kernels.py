"""Compile the slow kernels, each once and side by side, before the test workers start.

Otherwise each worker compiles every kernel for itself. With a filled cache this takes two seconds.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import twostage
from twostage._block.methods.auto import _pair
from twostage._block.search.aisles.annealing import anneal_aisles, first_skeleton
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.state import Sketch
from twostage._block.search.levels.forest import anneal_forest


def hall():
    pair, boxes, rng = _pair()
    HallAnnealing(pair, Sketch(boxes, None, []), rng)


def tree_with_aisles():
    pair, boxes, rng = _pair(aisle_width=1)
    anneal_aisles(pair, first_skeleton(pair, boxes, rng), rng, 1, (1.0, 1.0))


def forest():
    pair, boxes, rng = _pair(levels=2)
    anneal_forest(pair, boxes, np.array([0, 1, -1]), rng, 1, (1.0, 1.0))


def open_floor():
    twostage.solve("o7", runs=1, workers=1)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for future in list(map(pool.submit, [hall, open_floor, tree_with_aisles, forest])):
            future.result()
