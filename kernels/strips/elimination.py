"""Symbolic Cholesky factorisation: the order and index lists that let a kernel skip every zero."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, chain, combinations

Pair = tuple[int, int]


@dataclass(frozen=True)
class Elimination:
    """Unknowns in the order of their elimination. Those of one level do not depend on each other."""

    order: list[int]
    level_starts: list[int]
    columns: list[list[int]]  # positions in `order` below each diagonal


def eliminate(stages: list[list[int]], couplings: list[Pair]) -> Elimination:
    """Order by least degree, taking all of one stage before any of the next."""
    neighbours: dict[int, set[int]] = {unknown: set() for stage in stages for unknown in stage}
    for i, j in couplings:
        if i != j:
            neighbours[i].add(j)
            neighbours[j].add(i)
    levels: list[list[int]] = []
    for stage in stages:
        remaining = list(stage)
        while remaining:
            level = _independent(remaining, neighbours)
            for unknown in level:
                for other in neighbours[unknown]:
                    neighbours[other] |= neighbours[unknown]
                    neighbours[other] -= {unknown, other}
            levels.append(level)
            taken = set(level)
            remaining = [unknown for unknown in remaining if unknown not in taken]
    order = list(chain.from_iterable(levels))
    position = {unknown: index for index, unknown in enumerate(order)}
    columns = [sorted(position[other] for other in neighbours[unknown]) for unknown in order]
    return Elimination(order, [0, *accumulate(map(len, levels))], columns)


def _independent(candidates: list[int], neighbours: dict[int, set[int]]) -> list[int]:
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


def ragged(rows: list[list[int]]) -> list[list[int]]:
    """Starts and values of a compressed list of lists."""
    return [[0, *accumulate(map(len, rows))], list(chain.from_iterable(rows))]


def factor_lists(
    elimination: Elimination, sources: dict[Pair, list[int]], held: list[int], first_kept: int
) -> list[list[int]]:
    """The arrays of the kernels' `Pattern`. Solves use only the unknowns from position `first_kept` on."""
    order, columns = elimination.order, elimination.columns
    entries = [(row, column) for column, rows in enumerate(columns) for row in (column, *rows)]
    number = {entry: index for index, entry in enumerate(entries)}
    products: dict[Pair, list[int]] = defaultdict(list)
    for column, rows in enumerate(columns):
        for upper, lower in chain(zip(rows, rows, strict=True), combinations(rows, 2)):
            products[lower, upper] += [number[lower, column], number[upper, column]]
    first_entry = number[first_kept, first_kept]
    by_row: list[list[int]] = [[] for _ in order[first_kept:]]
    for index, (row, column) in enumerate(entries[first_entry:]):
        if row != column:
            by_row[row - first_kept] += [column - first_kept, index]
    return [
        [len(order), first_kept, elimination.level_starts.index(first_kept)],
        elimination.level_starts,
        [held[unknown] for unknown in order],
        *ragged([[row - first_kept for row in (column, *rows)] for column, rows in enumerate(columns)]),
        *ragged([sources.get((order[row], order[column]), []) for row, column in entries]),
        *ragged([products[entry] for entry in entries]),
        *ragged(by_row),
    ]
