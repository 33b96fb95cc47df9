"""Cutting the cases that wait into batches: a few seconds for a processor, thousands alike for a GPU."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.backends.device import STREAMS, WAVES_IN_HAND

# A task costs some 10 ms to schedule, and is lost whole when its worker is killed.
SHORTEST_TASK, LONGEST_TASK = 0.25, 4.0
GPU_TASK = 15.0
BLOCK_SLOWNESS = 2.0  # a thread block's time over a core's, from counting the instructions of both
MOST_CASES, MOST_GPU_CASES = 16_384, 16_384  # in a batch
_PART_WAVES = 4  # at most how many times a part of a batch fills its device
_LONG_SECONDS = 2.0  # of a core, for a case that outran its forecast
_TASKS_TO_SHARE = 64
# A GPU's cases are sorted by mesh within a window of the study, whose results the driver holds in memory.
_GPU_WINDOW = 131_072
_MOST_WINDOWS = 3


@dataclass(frozen=True)
class Batch:
    """Cases to solve, with the forecast for each."""

    numbers: Ints  # in the study, in C order
    seconds: Floats  # on one core
    mesh: Ints  # the same for cases that can share a launch
    suits_gpu: Flags
    too_costly: Flags
    long: Flags  # as a GPU's first try has shown

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, rows: slice | Ints | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def as_long(self) -> Self:
        return replace(self, seconds=np.maximum(self.seconds, _LONG_SECONDS), long=np.ones(len(self), bool))

    def by_mesh(self, *, largest_first: bool) -> Self:
        """The costliest meshes first, or those with the most cases; and within each, the costliest cases."""
        if len(self) < 2:
            return self
        _, group, sizes = np.unique(self.mesh, return_inverse=True, return_counts=True)
        rank = sizes if largest_first else np.bincount(group, self.seconds, len(sizes)) / sizes
        return self.take(np.lexsort((-self.seconds, group, -rank[group])))

    def count_within(self, seconds: float, most: int) -> int:
        """How many of the first cases take that long; at least one."""
        return max(int(np.searchsorted(np.cumsum(self.seconds[:most]), seconds, "right")), 1)

    def split_for_gpu(self, blocks: int) -> tuple[Self, Self]:
        """One task, and the rest."""
        count = self.cut_for_gpu(
            self.count_within(GPU_TASK * blocks / BLOCK_SLOWNESS, MOST_GPU_CASES), blocks
        )
        return self.take(slice(count)), self.take(slice(count, None))

    def parts_for_gpu(self, blocks: int) -> Iterator[Self]:
        """Each for one of the threads that feed a device: a mesh, a piece of one, or some with few cases."""
        rest = self
        while rest:
            ends = 1 + np.flatnonzero(np.diff(rest.mesh[: _PART_WAVES * blocks + 1]))
            ends = ends[ends >= blocks // STREAMS]
            count = int(ends[0]) if len(ends) else rest.cut_for_gpu(_PART_WAVES * blocks, blocks)
            yield rest.take(slice(count))
            rest = rest.take(slice(count, None))

    def cut_for_gpu(self, count: int, blocks: int) -> int:
        """A place near `count` that leaves no mesh with too few cases on either side to fill the device."""
        if count >= len(self):
            return len(self)
        alike = np.flatnonzero(self.mesh == self.mesh[count])
        first, end = int(alike[0]), int(alike[-1]) + 1
        if first and count - first < blocks:
            return first
        count = max(count, first + blocks)
        return end if end - count < blocks else count


@dataclass
class _Window:
    for_processor: Batch
    for_gpu: Batch  # the meshes with the fewest cases, which fill a device worst, come last
    task_seconds: float


class Backlog:
    def __init__(self, chunks: Iterator[tuple[int, Batch]], study_size: int) -> None:
        """`chunks` gives the size of each chunk and its cases that wait. It is read only as it is needed."""
        self._chunks, self._study_size = chunks, study_size
        self._windows: deque[_Window] = deque()
        self._long: Batch | None = None
        self._long_waited = 0  # windows, in which time their chunks stay in memory

    def for_processor(self, *, with_gpu: bool, slowness: float = 1, takes_long: bool = True) -> Batch | None:
        """What does not suit a GPU, or else what would fill one worst."""
        if takes_long and self._long and not any(each.for_processor for each in self._windows):
            waiting = self._long.take(slice(None, None, -1))
            count = waiting.count_within(LONGEST_TASK / slowness, MOST_CASES)
            self._long = self._long.take(slice(len(waiting) - count))
            return waiting.take(slice(count))
        if not self._forget_empty() and not self._read_window(with_gpu):
            return None
        window = next((each for each in self._windows if each.for_processor), self._windows[0])
        seconds = window.task_seconds / slowness
        if waiting := window.for_processor:
            count = waiting.count_within(seconds, MOST_CASES)
            window.for_processor = waiting.take(slice(count, None))
        else:
            waiting = window.for_gpu.take(slice(None, None, -1))
            count = waiting.count_within(seconds, MOST_CASES)
            window.for_gpu = window.for_gpu.take(slice(len(waiting) - count))
        return waiting.take(slice(count))

    def for_gpu(self, blocks: int, *, more_may_be_long: bool = False) -> Batch | None:
        """For a device that holds `blocks` at once. Long cases wait until they are many, old or all."""
        due = self._long and (len(self._long) >= WAVES_IN_HAND * blocks or self._long_waited >= _MOST_WINDOWS)
        if not due and (window := self._window_for_gpu()):
            batch, window.for_gpu = window.for_gpu.split_for_gpu(blocks)
            return batch
        if not self._long or (more_may_be_long and not due):
            return None
        batch, self._long = self._long.split_for_gpu(blocks)
        return batch

    def set_aside(self, batch: Batch) -> None:
        """Cases that proved long. Processors take them, and a GPU what they leave."""
        earlier = [self._long] if self._long else []
        self._long_waited *= bool(earlier)
        self._long = Batch.joined([*earlier, batch.as_long()]).by_mesh(largest_first=True)

    def give_back(self, batch: Batch) -> None:
        """A batch that a GPU did not solve."""
        if batch.long.all():
            return self.set_aside(batch)
        self._windows.appendleft(
            _Window(batch.take(~batch.suits_gpu), batch.take(batch.suits_gpu), LONGEST_TASK)
        )

    def _window_for_gpu(self) -> _Window | None:
        while not (window := next((each for each in self._windows if each.for_gpu), None)):
            if self._forget_empty() >= _MOST_WINDOWS or not self._read_window(with_gpu=True):
                return None
        return window

    def _forget_empty(self) -> int:
        """Returns how many windows are left."""
        self._windows = deque(each for each in self._windows if each.for_processor or each.for_gpu)
        return len(self._windows)

    def _read_window(self, with_gpu: bool) -> bool:
        """False if no case is left."""
        parts, read = [], 0
        for size, part in self._chunks:
            if part:
                parts.append(part)
                read += size
            if read >= (_GPU_WINDOW if with_gpu else 1):
                break
        if not parts:
            return False
        self._long_waited += 1
        waiting = Batch.joined(parts)
        on_gpu = waiting.suits_gpu & with_gpu
        whole_study = float(waiting.seconds.sum()) * self._study_size / read
        self._windows.append(
            _Window(
                waiting.take(~on_gpu).by_mesh(largest_first=False),
                waiting.take(on_gpu).by_mesh(largest_first=True),
                min(max(whole_study / _TASKS_TO_SHARE, SHORTEST_TASK), LONGEST_TASK),
            )
        )
        return True
