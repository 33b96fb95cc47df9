"""Joining the launches of several threads, so that panels with rare meshes fill a GPU together."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import lru_cache

from platesweep.kernels.backends.device import ENTRIES, Device, Launch

_BRIEF = "movements"  # it would wait longer than it runs
_starting = threading.Lock()


class Gathering:
    """A launch too small for the device waits for others of its kernel, while any thread might bring one."""

    def __init__(self, device: Device) -> None:
        self.blocks, self._device = device.blocks, device
        self._changed, self._feeders = threading.Condition(), 0
        self._waiting: dict[Future[None], Launch] = {}

    @contextmanager
    def fed(self) -> Iterator[None]:
        """Around a thread's launches."""
        self._count_feeders(1)
        try:
            yield
        finally:
            self._count_feeders(-1)

    def run(self, *launches: Launch) -> None:
        for launch in launches:
            if launch.kernel == _BRIEF or not self._run_with_others(launch):
                self._device.run(launch)

    def _count_feeders(self, change: int) -> None:
        with self._changed:
            self._feeders += change
            self._changed.notify_all()

    def _is_due(self, kernel: str) -> bool:
        """If all threads wait, those that are furthest behind go on, and may then join the others."""
        waiting = self._waiting.values()
        if sum(len(each.panels) for each in waiting if each.kernel == kernel) >= self.blocks:
            return True
        earliest = min((each.kernel for each in waiting), key=list(ENTRIES).index)
        return len(waiting) >= self._feeders and kernel == earliest

    def _run_with_others(self, launch: Launch) -> bool:
        """False if there was no memory for them all, which is the fault of none."""
        own: Future[None] = Future()
        with self._changed:
            self._waiting[own] = launch
            try:
                self._changed.notify_all()
                self._changed.wait_for(lambda: own not in self._waiting or self._is_due(launch.kernel))
                alike = [key for key, each in self._waiting.items() if each.kernel == launch.kernel]
                joined = {key: self._waiting.pop(key) for key in alike if own in alike}
            finally:
                self._waiting.pop(own, None)  # after Ctrl-C
                self._changed.notify_all()
        if joined:
            self._lead(joined)
        if isinstance(own.exception(), MemoryError):
            return False
        own.result()
        return True

    def _lead(self, joined: dict[Future[None], Launch]) -> None:
        try:
            self._device.run(*joined.values())
        except BaseException as error:
            for future in joined:
                future.set_exception(error)
        else:
            for future in joined:
                future.set_result(None)


@lru_cache(maxsize=8)
def _gathering(device: Device, most_seconds: float) -> Gathering:
    return Gathering(device)


@contextmanager
def feeding(device: Device | None, most_seconds: float) -> Iterator[Device | None]:
    """This thread's way to a device. A launch waits for its slowest panel, so like limits go together."""
    if device is None or device.blocks == 1:
        yield device
        return
    with _starting:
        gathering = _gathering(device, most_seconds)
    with gathering.fed():
        yield gathering
