"""Symbolic Cholesky factorisation: the order and index lists that let a kernel skip every zero."""

from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

import numpy as np

from platesweep.kernels.arrays import Ints


@dataclass(frozen=True)
class Elimination:
    """Unknowns in the order of their elimination. Those of one level do not depend on each other."""

    order: list[int]
    level_starts: list[int]
    columns: list[list[int]]  # positions in `order` below each diagonal


def eliminate(stages: list[list[int]], couplings: Ints) -> Elimination:
    """Order by least degree, taking all of one stage before any of the next. Pairs come both ways."""
    count = max(chain.from_iterable(stages)) + 1
    joined = np.unique(couplings[couplings[:, 0] != couplings[:, 1]] @ [count, 1])
    starts, others = (each.tolist() for each in ragged(joined // count, joined % count, count))
    neighbours = [set(others[start:end]) for start, end in pairwise(starts)]
    levels: list[list[int]] = []
    for stage in stages:
        remaining = list(stage)
        while remaining:
            level = _independent(remaining, neighbours)
            for unknown in level:
                for other in neighbours[unknown]:
                    (own := neighbours[other]).update(neighbours[unknown])
                    own.discard(unknown)
                    own.discard(other)
            levels.append(level)
            taken = set(level)
            remaining = [unknown for unknown in remaining if unknown not in taken]
    order = list(chain.from_iterable(levels))
    position = {unknown: index for index, unknown in enumerate(order)}
    columns = [sorted([position[other] for other in neighbours[unknown]]) for unknown in order]
    return Elimination(order, [0, *accumulate(map(len, levels))], columns)


def _independent(candidates: list[int], neighbours: list[set[int]]) -> list[int]:
    ranked = sorted(candidates, key=lambda unknown: len(neighbours[unknown]))
    # A little more fill buys far fewer levels, and each level costs a thread block a barrier.
    limit = len(neighbours[ranked[0]]) * 3 // 2 + 2
    level: list[int] = []
    blocked: set[int] = set()
    for unknown in ranked:
        if len(neighbours[unknown]) <= limit and unknown not in blocked:
            level.append(unknown)
            blocked |= neighbours[unknown]
    return level


def ragged(owners: Ints, items: Ints, count: int) -> list[Ints]:
    """Starts and values of a compressed list of `count` lists; a row of `items` is several values."""
    width = items.size // max(len(items), 1)
    starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))])
    return [width * starts, items[np.argsort(owners, kind="stable")].ravel()]


def factor_lists(elimination: Elimination, sources: Ints, held: Ints, first_kept: int) -> list[Ints]:
    """The arrays of the kernels' `Pattern`. Solves use only the unknowns from position `first_kept` on.

    A row of `sources` is two unknowns and the word for a strip's share of their entry.
    """
    order, size = np.array(elimination.order), len(elimination.order)
    lengths = np.array([len(rows) + 1 for rows in elimination.columns])
    starts, columns = np.concatenate([[0], np.cumsum(lengths)]), np.repeat(np.arange(size), lengths)
    rows = np.fromiter(chain.from_iterable((n, *below) for n, below in enumerate(elimination.columns)), int)

    def entry(row: Ints, column: Ints) -> Ints:
        return np.searchsorted(columns * size + rows, column * size + row)

    position = np.zeros(len(held), int)
    position[order] = np.arange(size)
    i, j = position[sources[:, :2].T]
    # Each pair of a column's entries below the diagonal is subtracted from one later entry.
    within = np.arange(len(rows)) - starts[columns]
    lower = np.repeat(np.arange(len(rows)), within)
    upper = lower - np.arange(len(lower)) + np.repeat(np.cumsum(within) - within, within)
    kept = np.flatnonzero((within > 0) & (columns >= first_kept))
    by_row = np.column_stack([columns[kept] - first_kept, kept - starts[first_kept]])
    return [
        np.array([size, first_kept, elimination.level_starts.index(first_kept)]),
        np.array(elimination.level_starts),
        held[order],
        *(starts, rows - first_kept),
        *ragged(entry(i[i >= j], j[i >= j]), sources[i >= j, 2], len(rows)),
        *ragged(entry(rows[lower], rows[upper]), np.column_stack([lower, upper]), len(rows)),
        *ragged(rows[kept] - first_kept, by_row, size - first_kept),
    ]
