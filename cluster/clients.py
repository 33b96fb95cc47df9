"""Dask clients: worker processes on this machine, or a scheduler that is already running."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
import psutil
from distributed import Client, Nanny, Scheduler, SpecCluster

from platesweep.cluster import shelter

LOOPBACK_DASHBOARD = "127.0.0.1:0"  # `host` alone leaves it open to the network

# For a cluster that we start.
SETTINGS = {
    "distributed.worker.profile.enabled": False,
    # The driver hears of a worker's death at once, and tries again in a way that cannot cause another.
    "distributed.scheduler.allowed-failures": 0,
    # Dask would give up on a worker that takes 15 s to come back.
    "distributed.deploy.lost-worker-timeout": "365 days",
}
_CONNECT_SECONDS = 10


class ClusterRefused(Exception):
    """The scheduler or the queue that the user named cannot be used."""


@contextmanager
def local_client(environments: Sequence[Mapping[str, str]], preload: Sequence[str] = ()) -> Iterator[Client]:
    """A single-threaded process for each environment, so that a crash takes down one task and not the run.

    The workers import the modules in `preload` as they start: side by side, and not one after the other.
    """
    loopback = {"host": "127.0.0.1", "dashboard_address": LOOPBACK_DASHBOARD}
    options = {
        **loopback,
        "nthreads": 1,
        "memory_limit": None,  # with too little to spill, a limit could only pause a worker for ever
        "preload": [shelter.__name__, *preload],
        "silence_logs": logging.CRITICAL,
    }
    workers = {n: {"cls": Nanny, "options": {**options, "env": env}} for n, env in enumerate(environments)}
    scheduler = {"cls": Scheduler, "options": {**loopback, "port": 0, "dashboard": False}}
    with dask.config.set(SETTINGS), ExitStack() as stack:

        def start() -> Any:
            return stack.enter_context(SpecCluster(workers, scheduler, silence_logs=logging.CRITICAL))

        # In a thread, which Ctrl-C lets finish: Dask cannot close a cluster that has half started.
        with ThreadPoolExecutor(1, initializer=shelter.shelter_children) as starter:
            cluster = starter.submit(start).result()
        client = stack.enter_context(Client(cluster, set_as_default=False))
        try:
            yield client
        except BaseException:
            _kill_workers(list(cluster.workers.values()))
            raise


def _kill_workers(nannies: list[Nanny]) -> None:
    """Dask would wait seconds for their tasks. They write nothing, so nothing is left half done."""
    for nanny in nannies:
        nanny.close_gracefully()  # or it would start another
        with suppress(psutil.Error):
            if nanny.pid:
                worker = psutil.Process(nanny.pid)
                for process in (worker, *worker.children(recursive=True)):
                    process.kill()


def remote_client(given: str) -> Client:
    """`given` is a scheduler's address or its scheduler file. Certificates come from Dask's configuration."""
    address = _address_in(Path(given)) if Path(given).is_file() or given.endswith(".json") else given
    tls = "distributed.comm.tls"
    if address.startswith("tls://") and not (
        dask.config.get(f"{tls}.ca-file", None) and dask.config.get(f"{tls}.client.cert", None)
    ):
        raise ClusterRefused(
            f"{given}: this scheduler uses TLS; name your files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
        )
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, KeyError) as error:
        cause = f"{error}" + (f" ({error.__cause__})" if error.__cause__ else "")
        raise ClusterRefused(f"{given}: cannot reach a Dask scheduler there: {cause}") from None


def _address_in(file: Path) -> str:
    """Dask itself would wait for a missing file, and start a cluster of its own for an empty one."""
    try:
        return str(json.loads(file.read_bytes())["address"])
    except FileNotFoundError:
        raise ClusterRefused(f"{file}: this scheduler file does not exist") from None
    except (OSError, ValueError, KeyError, TypeError):
        raise ClusterRefused(f"{file}: is not a Dask scheduler file: it gives no address") from None
