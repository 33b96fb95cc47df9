"""Steps on the lists of a sparse matrix, where SciPy would spend longer on its checks than on the work."""

import numpy as np

from platesweep.kernels.arrays import Ints


def sorting(keys: Ints) -> Ints:
    """A stable `argsort` of keys that are not negative. By 16 bits at a time it is several times as fast."""
    order = keys.astype(np.uint16).argsort(kind="stable")
    for shift in range(16, int(keys.max(initial=0)).bit_length(), 16):
        order = order[(keys >> shift).astype(np.uint16)[order].argsort(kind="stable")]
    return order


def firsts(ordered: Ints) -> Ints:
    """Where each run of equal values starts."""
    starts = np.ones(len(ordered), bool)
    starts[1:] = ordered[1:] != ordered[:-1]
    return starts.nonzero()[0]


def distinct(values: Ints) -> Ints:
    ordered = values[sorting(values)]
    return ordered[firsts(ordered)]


def starts_of(counts: Ints) -> Ints:
    """Of rows with these counts of terms, and the end."""
    starts = np.zeros(len(counts) + 1, np.int32)
    counts.cumsum(out=starts[1:])
    return starts


def terms_of(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The terms of these rows of a sparse matrix, one row after another, and how many each row has."""
    first = starts[rows]
    counts = starts[rows + 1] - first
    terms = (first + counts - counts.cumsum()).repeat(counts)
    return terms + np.arange(len(terms)), counts
