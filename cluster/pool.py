"""Workers behind one small interface, whether they are Dask's or plain threads."""

import sys
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from dask.system import CPU_COUNT

Label = TypeVar("Label")
Result = TypeVar("Result")

# Enough that no thread waits for the driver, and no more: the driver's memory must not grow with the study.
TASKS_A_THREAD = 3
_THIS_PROCESS = "this process"
_TICK_SECONDS = 0.5  # on Windows, Ctrl-C is heard only between two waits
_PATIENCE_SECONDS = 0.5  # after Ctrl-C


class ClusterError(Exception):
    """The workers cannot do the job. The message says why."""


class WorkerLost(Exception):
    """A task's worker died, through the task's fault or not."""


class Running(Generic[Label, Result]):
    """The tasks that have been submitted and not yet collected."""

    def __init__(self) -> None:
        self._labels: dict[Future[Result], Label] = {}
        self._finished: SimpleQueue[Future[Result]] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._labels)

    def labels(self) -> Iterable[Label]:
        return self._labels.values()

    def add(self, label: Label, future: Future[Result]) -> None:
        self._labels[future] = label
        future.add_done_callback(self._finished.put)

    def collect(self) -> Iterator[tuple[Label, Future[Result]]]:
        """One that has ended, or none after a short wait."""
        try:
            future = self._finished.get(timeout=_TICK_SECONDS)
        except Empty:
            return
        yield self._labels.pop(future), future

    def cancel(self) -> None:
        for future in self._labels:
            future.cancel()


@dataclass(frozen=True)
class Pool:
    # A task, and the workers that it is meant for; any will do if none is named, or none of them is left.
    submit: Callable[[Callable[[], Any], Collection[str]], Future[Any]]
    workers: Callable[[], Mapping[str, int]]  # the threads of each, now; a cluster may grow and shrink
    ask_all: Callable[[Callable[[], Any]], Mapping[str, Any]]  # each worker process, once there is one

    def threads(self) -> int:
        return sum(self.workers().values())

    def as_completed(
        self, tasks: Iterable[tuple[Label, Callable[[], Result]]]
    ) -> Iterator[tuple[Label, Result]]:
        """Run labelled tasks, drawing on `tasks` only as there is room."""
        waiting = iter(tasks)
        running: Running[Label, Result] = Running()
        try:
            while True:
                for _ in range(TASKS_A_THREAD * max(self.threads(), 1) - len(running)):
                    if (entry := next(waiting, None)) is None:
                        break
                    running.add(entry[0], self.submit(entry[1], ()))
                if not running:
                    return
                for label, future in running.collect():
                    yield label, future.result()
        finally:
            running.cancel()


def available_cores() -> int:
    """Those that this process may use, under its affinity mask and its container's quota."""
    return int(CPU_COUNT)


def this_worker() -> str:
    """In a task, the name under which its pool lists the worker."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            return str(distributed.get_worker().address)
    return _THIS_PROCESS


class _Threads:
    """A ThreadPoolExecutor would keep the program alive until a kernel, deaf to Ctrl-C, had returned."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._threads: list[threading.Thread] = []
        self._tasks: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()

    def submit(self, task: Callable[[], Any], among: Collection[str]) -> Future[Any]:
        future: Future[Any] = Future()
        self._tasks.put((task, future))
        if len(self._threads) < self._most:
            (thread := threading.Thread(target=self._work, daemon=True)).start()
            self._threads.append(thread)
        return future

    def _work(self) -> None:
        for task, future in iter(self._tasks.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(task())
                except BaseException as error:
                    future.set_exception(error)

    def close(self, patience: float | None) -> None:
        start = time.monotonic()
        for _ in range(self._most):
            self._tasks.put(None)
        for thread in self._threads:
            thread.join(None if patience is None else max(start + patience - time.monotonic(), 0))


@contextmanager
def thread_pool(threads: int | None = None, *, wait: bool = True) -> Iterator[Pool]:
    """Threads of this process: no sockets, and no need of a `__main__` guard in the caller's script.

    Tasks that are still running at the end are left to themselves after Ctrl-C, or without `wait`.
    """
    count = threads or available_cores()
    executor, patience = _Threads(count), None if wait else 0.0
    try:
        yield Pool(executor.submit, lambda: {_THIS_PROCESS: count}, lambda ask: {_THIS_PROCESS: ask()})
    except KeyboardInterrupt:
        patience = _PATIENCE_SECONDS * wait
        raise
    finally:
        executor.close(patience)
