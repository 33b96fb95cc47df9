"""What a CPU or a GPU is asked to run."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Ints

Array = NDArray[Any]
Argument = Array | int

# The source files that are built, each when one of its kernels is first needed; in the order of their use.
STRIPS, CELLS = "kernels.cu", "cell_kernels.cu"
ENTRIES = dict.fromkeys(("buckling", "movements", "path"), STRIPS)
ENTRIES |= dict.fromkeys(("cell_buckling", "cell_path"), CELLS)

# A GPU is fed by up to this many threads, each with a stream: some prepare launches while others wait, and
# small launches are joined. Together they hold enough panels to fill it this many times.
STREAMS, WAVES_IN_HAND = 16, 12


class BackendUnavailable(RuntimeError):
    """A backend cannot run on this machine; the message says why and what to do."""


@dataclass(frozen=True)
class Launch:
    """A job: its inputs and then its outputs are the fields of the kernel's record. Arrays are contiguous."""

    kernel: str
    panels: Ints  # the numbers of those to solve
    inputs: tuple[Argument, ...]
    outputs: tuple[Array, ...]  # a kernel leaves alone what it is not asked for, and may read some


class Device(Hashable, Protocol):
    blocks: int  # how many panels it solves side by side

    def run(self, *launches: Launch) -> None:
        """Fill the outputs of launches of one kernel."""


def job_words(arguments: Iterable[Any], address: Callable[[Any], int]) -> Ints:
    """The record that a kernel reads, from numbers and from arrays where it runs."""
    return np.array([each if isinstance(each, int) else address(each) for each in arguments], np.int64)
