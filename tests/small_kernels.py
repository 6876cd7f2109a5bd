"""Small kernels that use every feature of etaxi_core.jit."""

import warnings
from typing import NamedTuple

import numpy as np

from etaxi_core.jit import Bundle, entry, inline, kernel, prepare, trailing_zeros

ITEM = np.dtype([("size", "i2"), ("key", "u8"), ("weight", "f8"), ("heavy", "?"), ("near", "i2", 2)], align=True)
BONUS = 1000


class Pair(NamedTuple):
    square: int
    ratio: float


class Shelf(Bundle):
    items: np.ndarray
    cube: np.ndarray
    out: np.ndarray
    step: int
    has_bonus: bool


@inline
def measure(size, weight):
    return Pair(size * size, 1.0 / weight)


@kernel
def bonus(s):
    return BONUS + s.cube[1, 2, 3]


@kernel
def stir(s, item):
    item.key = item.key * np.uint64(0x9E3779B97F4A7C15) + np.uint64(s.step)
    item.near[1] = item.size * 200
    return bonus(s) if s.has_bonus else 0


@entry
def tally(s, index):
    item = s.items[index]
    pair = measure(item.size, item.weight)
    s.out[0] = pair.square
    s.out[1] = pair.ratio == np.inf
    s.out[2] = stir(s, item)
    s.out[3] = item.heavy + item.heavy
    s.out[4] = trailing_zeros(np.uint64(40)) + 100 * trailing_zeros(np.uint64(1) << np.uint64(63))
    s.out[5] = trailing_zeros(np.uint64(0))
    s.items[0] = item
    return len(s.items)


def new_shelf(has_bonus):
    items = np.array([(0, 0, 1.0, False, (0, 0)), (300, 2**63 + 1, 0.0, True, (0, 0))], ITEM)
    cube = np.arange(24).reshape(2, 3, 4)
    return Shelf(items=items, cube=cube, out=np.zeros(6, np.int64), step=7, has_bonus=has_bonus)


def report(has_bonus=True):
    shelf, compiles = new_shelf(has_bonus), []
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        prepare(tally, (shelf, 0), lambda: compiles.append(1))
        count = tally(shelf, 1)
    values = [count, *shelf.out.tolist(), int(shelf.items["key"][0]), int(shelf.items["near"][0, 1])]
    return {"values": values, "compiles": len(compiles), "warnings": [str(w.message) for w in warned]}
