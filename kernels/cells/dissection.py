"""The order in which a cell model's unknowns are eliminated, and the tiles that their factor then has."""

from functools import cache, lru_cache
from itertools import chain, pairwise
from math import inf

import numpy as np

from platesweep.kernels.arrays import Ints
from platesweep.kernels.cells.model import Model

SIDE = 8  # of a tile
LANES = 16


DEPTH = 50  # bits in a cell's place in the tree

Counts = tuple[int, ...]


@lru_cache(maxsize=256)
def _places(cells: tuple[Counts, Counts], crossing: tuple[Counts, Counts]) -> Ints:
    """[along, across]: each of the plate's cells' turns down a tree of cheap cuts near the middle.

    For each axis, `cells` counts those before each grid line, and `crossing` the unknowns that span it.
    """

    @cache
    def best_cut(axis: int, low: int, high: int) -> tuple[float, int]:
        before = cells[axis]
        shares = {
            at: (before[at] - before[low]) / (before[high] - before[low]) for at in range(low + 1, high)
        }
        costs = ((crossing[axis][at] / (share * (1 - share)) ** 0.5, at) for at, share in shares.items())
        cost, at = min(costs, default=(inf, 0))
        return cost / (before[high] - before[low]), at

    places = np.zeros((len(cells[0]) - 1, len(cells[1]) - 1), int)
    pending = [(0, len(places), 0, places.shape[1], 1 << DEPTH - 1)]
    while pending:
        x0, x1, y0, y1, bit = pending.pop()
        (along, x), (across, y) = best_cut(0, x0, x1), best_cut(1, y0, y1)
        if along < across:
            places[x:x1, y0:y1] += bit
            pending += [(x0, x, y0, y1, bit // 2), (x, x1, y0, y1, bit // 2)]
        elif across < inf:
            places[x0:x1, y:y1] += bit
            pending += [(x0, x1, y0, y, bit // 2), (x0, x1, y, y1, bit // 2)]
    return places


def _extremes(values: Ints, starts: Ints) -> tuple[Ints, Ints]:
    return np.minimum.reduceat(values, starts[:-1]), np.maximum.reduceat(values, starts[:-1])


def _before(lines: Ints, count: int) -> Ints:
    return np.cumsum(np.bincount(lines + 1, minlength=count + 1))


def elimination_order(model: Model, starts: Ints, cells: Ints) -> tuple[Ints, Ints]:
    """Nested dissection, given the cells that each unknown moves.

    Returns each unknown's position among all, and among the in-plane ones if it is one. A tile has bending or
    in-plane unknowns but not both, since away from the stiffeners the two do not interact.
    """
    plate, before, crossing = model.structure.plate, [], []
    for place, count in zip(model.place, (len(plate.along), len(plate.across)), strict=True):
        first, last = _extremes(place[cells], starts)
        before.append(tuple(_before(place, count).tolist()))
        crossing.append(tuple((_before(first, count) - _before(last, count)).tolist()))
    tree = _places(tuple(before), tuple(crossing))
    low, high = _extremes(tree[model.place[0], model.place[1]][cells], starts)
    height = np.frexp(low ^ high)[1].astype(int)
    turn = (low | (1 << height) - 1) * 64 + height  # a separator comes after all that it separates

    return _tiled((2 * turn + model.in_plane).tobytes())


@lru_cache(maxsize=32)
def _tiled(packed: bytes) -> tuple[Ints, Ints]:
    """What does not fill a tile goes up to the next separator: a tile across two branches joins them."""
    keys = np.frombuffer(packed, int)
    order = np.argsort(keys, kind="stable")
    separators, starts = np.unique(keys[order], return_index=True)
    unknowns, bounds = order.tolist(), [*starts.tolist(), len(keys)]
    waiting: tuple[list[tuple[int, list[int]]], ...] = [], []
    eliminated: list[int] = []
    for key, (start, stop) in zip(separators.tolist(), pairwise(bounds), strict=True):
        first_place, stack, own = (
            key // 128 + 1 - (1 << key // 2 % 64),
            waiting[key % 2],
            unknowns[start:stop],
        )
        while stack and stack[-1][0] >= first_place:
            own = stack.pop()[1] + own
        whole = len(own) - len(own) % SIDE
        eliminated += own[:whole]
        stack.append((first_place, own[whole:]))
    for stack in waiting:
        eliminated += [unknown for _, left in stack for unknown in left]
        eliminated += [-1] * (-len(eliminated) % SIDE)
    sequence = np.array(eliminated)
    taken, position = np.flatnonzero(sequence >= 0), np.empty_like(keys)
    position[sequence[taken]] = taken
    within = np.cumsum((sequence >= 0) & (keys[sequence] % 2 == 1)) - 1
    return position, within[position]


def tile_pattern(groups: Ints, tiles: Ints, columns: int) -> tuple[Ints, ...]:
    """The kernels' `TilePattern`, where tiles that appear in one group of slots are all coupled."""
    pairs = np.unique(groups * columns + tiles)
    group, tile = np.divmod(pairs, columns)
    first = np.diff(group, prepend=-1) > 0
    return _filled(np.unique(tile[first][np.cumsum(first) - 1] * columns + tile).tobytes(), columns)


@lru_cache(maxsize=32)
def _filled(packed: bytes, columns: int) -> tuple[Ints, ...]:
    column, row = np.divmod(np.frombuffer(packed, int), columns)
    starts, rows = np.searchsorted(column, np.arange(columns + 1)).tolist(), row.tolist()
    below = [{n, *rows[starts[n] : starts[n + 1]]} for n in range(columns)]
    lists = []
    for own in below:
        lists.append(ordered := sorted(own))
        if len(ordered) > 1:
            below[ordered[1]].update(ordered[1:])
    counts = np.fromiter(map(len, lists), int)
    row, column = np.fromiter(chain.from_iterable(lists), int), np.repeat(np.arange(columns), counts)
    source = np.argsort(row * columns - column)
    upper_starts = np.searchsorted(row[source], np.arange(columns + 1))
    arrays = np.concatenate([[0], np.cumsum(counts)]), row, upper_starts, column[source], source
    return tuple(array.astype(np.int32) for array in arrays)
