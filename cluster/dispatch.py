"""A Dask client as a pool."""

import asyncio
import itertools
import math
import time
import uuid
from collections.abc import Callable, Collection
from concurrent.futures import Future
from importlib.metadata import version
from typing import Any

import cloudpickle
from distributed import Client, KilledWorker

from platesweep.cluster.pool import ClusterError, Pool, WorkerLost

_RECOUNT_SECONDS = 1
_WAIT_SECONDS = 0.2


def _opener(wanted: str) -> Callable[[bytes], tuple[str | None, Any]]:
    """What workers call: it gives a complaint or a result.

    It is nested so that it travels as code, and tasks travel as bytes. So it can speak up on a worker with
    another platesweep or none, whenever that one joins, and the scheduler needs none.
    """

    def open_task(task: bytes) -> tuple[str | None, Any]:
        import importlib.metadata
        import pickle
        import socket

        try:
            found = f"platesweep {importlib.metadata.version('platesweep')}"
        except importlib.metadata.PackageNotFoundError:
            found = "no platesweep"
        if found != f"platesweep {wanted}":
            return f"a worker on {socket.gethostname()} has {found}; install {wanted} there", None
        return None, pickle.loads(task)()

    return open_task


def _unpacked(answer: tuple[str | None, Any]) -> Any:
    if answer[0]:
        raise ClusterError(answer[0])
    return answer[1]


class _Dispatcher:
    def __init__(self, client: Client, tend: Callable[[], None], on_wait: Callable[[], None]) -> None:
        self._client, self._tend, self._on_wait = client, tend, on_wait
        self._open = _opener(version("platesweep"))
        # Keys of one group, which Dask holds back until a worker has room instead of dealing them out.
        self._keys = zip(itertools.repeat(f"platesweep-{uuid.uuid4().hex}"), itertools.count())
        self._threads: dict[str, int] = {}
        self._counted = -math.inf

    def submit(self, task: Callable[[], Any], among: Collection[str]) -> Future[Any]:
        key = next(self._keys)
        where: dict[str, Any] = {"workers": list(among), "allow_other_workers": True} if among else {}
        future = self._client.submit(self._open, cloudpickle.dumps(task), key=key, priority=-key[1], **where)

        # Client.get_executor would wait for ever for a result that was lost with its worker and then failed.
        async def result() -> Any:
            try:
                return _unpacked(await future)
            except KilledWorker as error:
                raise WorkerLost(str(error)) from None
            finally:
                future.release()

        loop: Any = self._client.loop  # Tornado's, which wraps one of asyncio's
        return asyncio.run_coroutine_threadsafe(result(), loop.asyncio_loop)

    def workers(self) -> dict[str, int]:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._tend()
            self._threads = self._client.nthreads()
            if not self._threads and self._counted == -math.inf:
                self._on_wait()
            self._counted = time.monotonic()
        return self._threads

    def ask_all(self, question: Callable[[], Any]) -> dict[str, Any]:
        """A worker that dies meanwhile is passed over."""
        open_task = self._open

        async def ask(task: bytes) -> Any:
            # In a thread, so that the worker's heartbeat goes on while it compiles.
            def attempt() -> tuple[Any, Exception | None]:
                try:
                    return open_task(task), None
                except Exception as error:
                    return None, error

            return await asyncio.to_thread(attempt)

        answers: dict[str, Any] = {}
        while not answers:
            if not self.workers():
                time.sleep(_WAIT_SECONDS)
                continue
            replies = self._client.run(ask, cloudpickle.dumps(question), on_error="return")
            for worker, reply in replies.items():
                if isinstance(reply, OSError):
                    continue
                if isinstance(reply, BaseException):
                    raise ClusterError(f"the worker at {worker} cannot run a task: {reply!r}")
                if reply[1]:
                    raise reply[1]
                answers[worker] = _unpacked(reply[0])
        return answers


def pool_of(
    client: Client, *, tend: Callable[[], None] = lambda: None, on_wait: Callable[[], None] = lambda: None
) -> Pool:
    """`tend` is called about once a second while work goes on; `on_wait` if at first there is no worker."""
    dispatcher = _Dispatcher(client, tend, on_wait)
    return Pool(dispatcher.submit, dispatcher.workers, dispatcher.ask_all)
