"""What a CPU or a GPU is asked to run."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from platesweep.kernels.arrays import Ints

Argument = NDArray[Any] | np.int32 | np.int64

# The source files that are built, each when one of its kernels is first needed.
STRIPS, CELLS = "kernels.cu", "cell_kernels.cu"
ENTRIES = {"buckling": STRIPS, "path": STRIPS, "cell_buckling": CELLS, "cell_path": CELLS}

# A GPU is fed by up to this many threads, each with a stream: some prepare launches while others wait, and
# small launches share the device. Together they hold enough panels to fill it this many times.
STREAMS, WAVES_IN_HAND = 16, 12


class BackendUnavailable(RuntimeError):
    """A backend cannot run on this machine; the message says why and what to do."""


@dataclass(frozen=True)
class Launch:
    """kernel(plan, *sizes, fast_capacity, workspace, team_bytes, first, end, watch, *inputs, *outputs)"""

    kernel: str
    plan: Ints
    sizes: tuple[np.int32, ...]
    count: int
    inputs: tuple[Argument, ...]
    outputs: tuple[NDArray[Any], ...]


class Device(Protocol):
    blocks: int  # how many panels it solves side by side

    def run(self, launch: Launch) -> None:
        """Fill the launch's outputs."""
