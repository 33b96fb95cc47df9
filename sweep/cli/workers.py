"""The workers that `run`'s options ask for."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import ValidationError

from platesweep.cluster.gpus import visible_gpus, worker_environment
from platesweep.cluster.pool import ClusterError, Pool, available_cores
from platesweep.errors import InputError, at, hint, notices
from platesweep.execution import tasks
from platesweep.study.document import parse_toml
from platesweep.study.files import decode, read_bytes

if TYPE_CHECKING:
    from platesweep.cluster.jobs import Queue


@dataclass(frozen=True)
class Workers:
    count: int | None
    scheduler: str | None
    file: Path | None
    queue: "Queue | None"

    @classmethod
    def of(cls, count: int | None, scheduler: str | None, file: Path | None) -> Self:
        given = {"--workers": count, "--scheduler": scheduler, "--cluster": file}
        if len(named := [flag for flag, value in given.items() if value is not None]) > 1:
            raise InputError(
                f"{' and '.join(named)} each say where the workers are, so they cannot be combined"
            )
        return cls(count, scheduler, file, read_queue(file) if file else None)

    @property
    def cores(self) -> int | None:
        """As far as can be told without starting anything."""
        if self.queue:
            return self.queue.jobs * self.queue.cores
        return None if self.scheduler else self.count or available_cores()

    def environments(self, backend: str) -> list[dict[str, str]]:
        """Of the local workers: one for each GPU and, unless only GPUs will do, one for each other core."""
        gpus = visible_gpus() if backend in ("auto", "cuda") else []
        count = self.count or max(available_cores(), len(gpus))
        count = min(count, len(gpus) or 1) if backend == "cuda" else count
        return [worker_environment(number, gpus) for number in range(count)]

    @contextmanager
    def pool(self, backend: str) -> Iterator[Pool]:
        from distributed.comm.core import CommClosedError

        from platesweep.cluster.clients import ClusterRefused, local_client, remote_client
        from platesweep.cluster.dispatch import pool_of
        from platesweep.cluster.jobs import queue_client

        # Whatever matters reaches us as an exception; Dask's own account of it is pages long.
        for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            with ExitStack() as stack:
                if self.queue:
                    client, jobs = stack.enter_context(queue_client(self.queue))
                    waiting = f"waiting for the queue; the jobs' output goes to {self.queue.log_directory}"
                    yield pool_of(client, tend=jobs.tend, on_wait=partial(notices.warning, waiting))
                elif self.scheduler is not None:
                    waiting = "the scheduler has no workers yet; waiting for one"
                    client = stack.enter_context(remote_client(self.scheduler))
                    yield pool_of(client, on_wait=partial(notices.warning, waiting))
                else:
                    yield pool_of(
                        stack.enter_context(local_client(self.environments(backend), [tasks.__name__]))
                    )
        except ClusterRefused as error:
            raise InputError(f"{self.file}: {error}" if self.file else str(error)) from None
        except (CommClosedError, CancelledError):
            raise ClusterError("the connection to the scheduler was lost") from None


def read_queue(file: Path) -> "Queue":
    from platesweep.cluster.jobs import Queue

    with at(file):
        keys = parse_toml(decode(read_bytes(file.expanduser()), file))
    try:
        return Queue.model_validate(keys)
    except ValidationError as error:
        # A misspelt key is also a missing one, and says more.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    key = str(first["loc"][0])
    cause = {
        "extra_forbidden": f"a cluster file has no such key; {hint(key, Queue.model_fields)}",
        "missing": "must be given",
        "string_pattern_mismatch": 'write a time such as "01:30:00"',
    }.get(first["type"], first["msg"].removeprefix("Value error, ").removeprefix("Input "))
    raise InputError(f"{file}, {key}: {cause}")
