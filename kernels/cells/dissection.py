"""The order in which a cell model's unknowns are eliminated, and the tiles that their factor then has."""

from functools import cache, lru_cache
from itertools import chain, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from platesweep.kernels.arrays import Flags, Ints
from platesweep.kernels.cells.sparse import distinct

SIDE = 8  # of a tile
DEPTH = 50  # bits in a cell's place in the tree
# A tile has unknowns of one kind, since the kinds interact only along the joints. The coupled ones both bend
# and stretch cells.
WALL_BENDING, WALL_IN_PLANE, PLATE_BENDING, PLATE_IN_PLANE, COUPLED = KINDS = range(5)
MOST_DELAYED = 160  # coupled unknowns that are eliminated together
MOST_PADDING = 2  # of a tile, to spare its unknowns the wait for the next separator

Counts = tuple[int, ...]


class TilePattern(NamedTuple):
    """As in `tiles.cuh`."""

    start: Ints
    row: Ints


class Dissection(NamedTuple):
    position: Ints  # of each unknown
    in_plane: Flags  # of each column of tiles
    passive: int  # the first columns: they are in-plane, and so are all that they depend on
    whole: TilePattern
    membrane: TilePattern  # of the other in-plane columns, with the bending unknowns held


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


def _extremes(values: Ints, unknowns: Ints) -> tuple[Ints, Ints]:
    """Of each unknown's terms."""
    (least, most), values = np.empty((2, unknowns.max() + 1), int), values.astype(int, copy=False)
    least[unknowns] = most[unknowns] = values
    np.minimum.at(least, unknowns, values)
    np.maximum.at(most, unknowns, values)
    return least, most


def _before(lines: Ints, count: int) -> Ints:
    return np.cumsum(np.bincount(lines + 1, minlength=count + 1))


def dissect(unknowns: Ints, groups: Ints, place: Ints, plate_cells: int) -> Dissection:
    """Nested dissection, given each term's unknown and the group of slots that it moves.

    A cell has three groups, of which the last is in-plane. `place` is as in `Model`.
    """
    cells, (least, most) = groups // 3, _extremes(groups % 3, unknowns)
    before, crossing, along_cut = [], [], np.zeros(len(least), int)
    for own in place:
        (first, last), count = _extremes(own[cells], unknowns), int(own.max()) + 1
        before.append(tuple(_before(own, count).tolist()))
        crossing.append(tuple((_before(first, count) - _before(last, count)).tolist()))
        along_cut += first + last
    leaves = _places(tuple(before), tuple(crossing))[place[0], place[1]]
    low, high = _extremes(leaves[cells], unknowns)
    height, in_plane = np.frexp(low ^ high)[1].astype(int), least == 2
    coupled = (most == 2) & ~in_plane
    height[coupled] = np.maximum(height[coupled], _delayed(low[coupled]))
    kind = np.where(_extremes(cells, unknowns)[0] < plate_cells, PLATE_BENDING, WALL_BENDING) + in_plane
    position = _tiled(_key(low, height, np.where(coupled, COUPLED, kind)), along_cut)
    return _passive_first(position, in_plane, unknowns, groups)


def _passive_first(position: Ints, in_plane: Flags, unknowns: Ints, groups: Ints) -> Dissection:
    """Moving those columns to the front changes no tile of the factor, only its place."""
    columns = (int(position.max()) // SIDE + 3) // 2 * 2  # whole rows of lanes, and the last is spare
    flat = np.zeros(columns, bool)
    flat[position[in_plane] // SIDE] = True
    group, tile = np.divmod(distinct(groups * columns + position[unknowns] // SIDE), columns)
    column, row = _filled(group, tile, columns)
    passive = _passive(column, row, flat)
    passive[-1] = flat[-1] = passive.sum() % 2  # so that the passive columns also fill whole rows
    order, count = np.argsort(~passive, kind="stable"), int(passive.sum())
    number = np.argsort(order)
    whole = _pattern(number[column], number[row], columns)
    if flat[order[count:]].any():
        column, row = _filled(group[flat[tile]], tile[flat[tile]], columns)
    kept = flat[column] & flat[row] & (number[column] >= count)
    membrane = _pattern(number[column[kept]], number[row[kept]], columns)
    return Dissection(number[position // SIDE] * SIDE + position % SIDE, flat[order], count, whole, membrane)


def _key(leaf: Ints, height: Ints | int, kind: Ints) -> Ints:
    """A separator comes after all that it separates."""
    return np.asarray(((leaf | (1 << height) - 1) * 64 + height) * 8 + kind)


def _delayed(leaves: Ints) -> Ints:
    """The height of the largest branch that has each of these coupled unknowns, and not too many others.

    Eliminated there, they leave more columns passive, and make only a small dense block.
    """
    ordered, (leaves, number) = np.sort(leaves), np.unique(leaves, return_inverse=True)
    below = (1 << np.arange(1, DEPTH + 1)) - 1
    first, last = leaves[:, None] & ~below, leaves[:, None] | below
    counts = np.searchsorted(ordered, last, "right") - np.searchsorted(ordered, first)
    return np.asarray((counts <= MOST_DELAYED).sum(axis=1)[number])


def _tiled(keys: Ints, along_cut: Ints) -> Ints:
    """What does not fill a tile goes up to the next separator: a tile across two branches joins them."""
    order, roots = np.lexsort((along_cut, keys)), _key(np.zeros(1, int), DEPTH, np.array(KINDS))
    separators = np.union1d(keys, roots)
    unknowns, bounds = order.tolist(), [*np.searchsorted(keys[order], separators).tolist(), len(keys)]
    heights = separators // 8 % 64
    branches = np.array([separators % 8, separators // 512 + 1 - (1 << heights), heights == DEPTH]).T.tolist()
    waiting: list[list[tuple[int, list[int]]]] = [[] for _ in KINDS]
    eliminated: list[int] = []
    for (kind, first_place, is_root), (start, stop) in zip(branches, pairwise(bounds), strict=True):
        stack, own = waiting[kind], unknowns[start:stop]
        while stack and stack[-1][0] >= first_place:
            own = stack.pop()[1] + own
        if (missing := -len(own) % SIDE) <= MOST_PADDING or is_root:
            eliminated += own + [-1] * missing
        else:
            eliminated += own[: missing - SIDE]
            stack.append((first_place, own[missing - SIDE :]))
    sequence, position = np.array(eliminated), np.empty_like(keys)
    taken = np.flatnonzero(sequence >= 0)
    position[sequence[taken]] = taken
    return position


def _filled(group: Ints, tile: Ints, columns: int) -> tuple[Ints, Ints]:
    """The column and the row of each of the factor's tiles, where those of one group are all coupled."""
    first = np.diff(group, prepend=-1) > 0
    column, row = np.divmod(distinct(tile[first][np.cumsum(first) - 1] * columns + tile), columns)
    starts, rows = np.searchsorted(column, np.arange(columns + 1)).tolist(), row.tolist()
    below = [{n, *rows[starts[n] : starts[n + 1]]} for n in range(columns)]
    lists = []
    for own in below:
        lists.append(ordered := sorted(own))
        if len(ordered) > 1:
            below[ordered[1]].update(ordered[1:])
    counts = np.fromiter(map(len, lists), int)
    return np.repeat(np.arange(columns), counts), np.fromiter(chain.from_iterable(lists), int)


def _passive(column: Ints, row: Ints, in_plane: Flags) -> Flags:
    """A column passes on what it depends on to its parent, the row of its second tile."""
    passive, after_diagonal = in_plane.tolist(), np.flatnonzero(row[:-1] == column[:-1]) + 1
    for child, parent in zip(column[after_diagonal].tolist(), row[after_diagonal].tolist(), strict=True):
        passive[parent] &= passive[child]
    return np.array(passive)


def _pattern(column: Ints, row: Ints, columns: int) -> TilePattern:
    column, row = np.divmod(distinct(column * columns + row), columns)
    return TilePattern(np.searchsorted(column, np.arange(columns + 1)).astype(np.int32), row.astype(np.int32))
