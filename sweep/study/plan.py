"""Cutting a grid into chunks, each of which is one file a variable in the store."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from platesweep.kernels.arrays import Floats, Ints
from platesweep.schema.faults import Status
from platesweep.schema.layout import Layout
from platesweep.schema.panels import needs_cells
from platesweep.study.grid import Cases, Region

_SMALLEST_CHUNK, _MOST_CHUNKS = 2048, 128
BLOCK = 65_536  # the most cases that are in memory together
_CELL_SECONDS = {"buckling": 0.02, "collapse": 0.3, "first-yield": 0.1}  # with one stiffener


def chunk_sizes(sizes: Mapping[str, int], cases: int) -> dict[str, int]:
    """The shape of chunks of at most `cases` cases that follow each other in C order."""
    chunks = {}
    for dim, size in reversed(list(sizes.items())):
        chunks[dim] = math.ceil(size / math.ceil(size / cases))
        cases = cases // size if chunks[dim] == size else 1
    return {dim: chunks[dim] for dim in sizes}


def regions(sizes: Mapping[str, int], chunks: Mapping[str, int]) -> Iterator[Region]:
    for corner in itertools.product(*(range(0, size, chunks[dim]) for dim, size in sizes.items())):
        yield {d: slice(i, min(i + chunks[d], sizes[d])) for d, i in zip(sizes, corner, strict=True)}


def blocks(sizes: Mapping[str, int]) -> Iterator[Region]:
    """All cases in C order, in pieces that fit in memory."""
    return regions(sizes, chunk_sizes(sizes, BLOCK))


def case_count(region: Region) -> int:
    return math.prod(part.stop - part.start for part in region.values())


def first_case(region: Region, sizes: Mapping[str, int]) -> int:
    """The number of a chunk's first case; the others follow it without a gap."""
    number = 0
    for dim, size in sizes.items():
        number = number * size + region[dim].start
    return number


def spread(count: int, wanted: int) -> Ints:
    """Case numbers in golden-ratio steps, which cannot fall into step with a dimension as even strides do."""
    return np.asarray(np.arange(wanted) * (math.sqrt(5) - 1) / 2 % 1 * count, np.int64)


def guess_seconds(cases: Cases, analyses: Collection[str]) -> Floats:
    """A guess at each case's time on one core. Only the size and order of chunks depend on it."""
    c, collapse = Layout(cases.columns), "collapse" in analyses
    with np.errstate(all="ignore"):  # invalid cases may hold anything
        strips = c["n_stiffeners"] + 1.0
        by_strips = 3e-3 * strips**1.7 if collapse else 2e-5 * strips**2 * np.where(c["tau"] == 0, 1, 10)
        size = ((1 + sum(each.count * (1 + each.closed) for each in c.stiffeners)) / 2) ** 1.5
        size = size * np.where((c["tau"] == 0) & (c["psi_x"] == 1), 1, 3)  # shorter waves
        cells = {name: seconds * size * (name in analyses) for name, seconds in _CELL_SECONDS.items()}
        seconds = np.where(needs_cells(cases.columns), cells["buckling"] + cells["collapse"], by_strips)
        return np.where(cases.status == Status.OK, (seconds + cells["first-yield"]) * c["resolution"] ** 3, 0)


def plan_chunks(sizes: Mapping[str, int]) -> dict[str, int]:
    """Few chunks, to make few files; but a damaged one is solved again whole, so a large study has many."""
    return chunk_sizes(sizes, min(max(math.prod(sizes.values()) // _MOST_CHUNKS, _SMALLEST_CHUNK), BLOCK))
