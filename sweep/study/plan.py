"""Cutting a grid into chunks, each of which is one file a variable in the store."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from platesweep.kernels.arrays import Ints
from platesweep.study.grid import Region

_SMALLEST_CHUNK, _MOST_CHUNKS = 2048, 128
BLOCK = 65_536  # the most cases that are in memory together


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


def plan_chunks(sizes: Mapping[str, int]) -> dict[str, int]:
    """Few chunks, to make few files; but a damaged one is solved again whole, so a large study has many."""
    return chunk_sizes(sizes, min(max(math.prod(sizes.values()) // _MOST_CHUNKS, _SMALLEST_CHUNK), BLOCK))
