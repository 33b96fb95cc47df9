"""Workers as SLURM or PBS jobs, through dask-jobqueue."""

import itertools
import logging
import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import dask
from dask.utils import parse_bytes
from distributed import Client, Status
from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator

from platesweep.cluster import gpus
from platesweep.cluster.clients import LOOPBACK_DASHBOARD, SETTINGS, ClusterRefused
from platesweep.cluster.pool import ClusterError

_ASK_SECONDS = 15  # the queue is shared with other people
_MOST_STILLBORN = 3
# For each system: the commands that submit a job and that show one, and how that shows an ended job.
_COMMANDS = {
    "slurm": ("sbatch", ["squeue", "--noheader", "--format=%T", "--jobs"], r"\A\s*\Z|Invalid job id"),
    "pbs": ("qsub", ["qstat", "-f"], r"job_state = [CF]|Unknown Job|Job has finished"),
}


class Queue(BaseModel):
    """A cluster file. From `cores` on, the keys are dask-jobqueue's; its own configuration gives the rest."""

    model_config = ConfigDict(extra="forbid", strict=True)

    system: Literal["slurm", "pbs"]
    jobs: PositiveInt
    cores: PositiveInt
    memory: str
    walltime: str = Field(pattern=r"^[\d:-]+$")
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    resource_spec: str | None = None
    job_extra_directives: list[str] | None = None
    job_script_prologue: list[str] | None = None
    log_directory: str = "platesweep-logs"

    @field_validator("memory")
    @classmethod
    def _is_a_size(cls, memory: str) -> str:
        with suppress(ValueError):
            if parse_bytes(memory) >= 1e8:
                return memory
        raise ValueError('write a size for the whole job, such as "32 GB"')

    @field_validator("resource_spec")
    @classmethod
    def _is_for_pbs(cls, spec: str, given: Any) -> str:
        if given.data.get("system") == "slurm":
            raise ValueError("is for PBS; SLURM takes job_extra_directives")
        return spec


class Jobs:
    """Keeps the wanted number of jobs in the queue, so that a sweep outlasts their wall time."""

    def __init__(self, cluster: Any, queue: Queue) -> None:
        self._cluster, self._queue, self._numbers = cluster, queue, itertools.count()
        self._have_worked: set[str] = set()
        self._stillborn, self._asked = 0, time.monotonic()

    def top_up(self) -> None:
        cluster = self._cluster

        async def submit() -> None:
            while len(cluster.worker_spec) < self._queue.jobs:
                # Dask would give it an ended job's name, and then take it for that job.
                cluster.worker_spec[f"platesweep-{next(self._numbers)}"] = cluster.new_spec
            await cluster  # `scale` would only log a refusal

        try:
            cluster.sync(submit)
        except (RuntimeError, ValueError, OSError) as error:
            said = " ".join(str(error).rpartition("stderr:")[2].split())
            raise ClusterError(f"the queue refused a job: {said}") from None

    def tend(self) -> None:
        jobs = dict(self._cluster.workers)
        names = [str(worker["name"]) for worker in list(self._cluster.scheduler_info["workers"].values())]
        working = jobs.keys() & {*names, *(name.rpartition("-")[0] for name in names)}
        if working - self._have_worked:
            self._stillborn = 0
        self._have_worked |= working
        if time.monotonic() - self._asked < _ASK_SECONDS:
            return
        # A job that waits its turn has no workers either, and neither has one whose worker is restarting.
        ended = [name for name in jobs.keys() - working if self._has_ended(jobs[name].job_id)]
        self._asked = time.monotonic()
        self._stillborn += len(set(ended) - self._have_worked)
        if self._stillborn >= _MOST_STILLBORN and not working:
            raise ClusterError(
                f"{self._stillborn} jobs in a row ended before their workers reached this machine; "
                f"their output is in {self._queue.log_directory}"
            )
        for name in ended:
            del self._cluster.worker_spec[name]
        if ended:
            self.top_up()

    def _has_ended(self, job: str) -> bool:
        _, show, ended = _COMMANDS[self._queue.system]
        try:
            answer = subprocess.run([*show, job], capture_output=True, text=True, timeout=60)
        except (OSError, subprocess.TimeoutExpired):
            return False
        return bool(re.search(ended, answer.stdout + answer.stderr))


def _closing_properly(job_class: Any) -> Any:
    """dask-jobqueue never marks a job as closed, which fails an assertion of Dask's after any error."""

    class Job(job_class):  # type: ignore[misc]
        async def close(self) -> None:
            await super().close()
            self.status = Status.closed

    return Job


@contextmanager
def queue_client(queue: Queue) -> Iterator[tuple[Client, Jobs]]:
    """The scheduler runs here. It must listen to the network, so it admits only this run's certificate."""
    try:
        import cryptography  # noqa: F401
        from dask_jobqueue import PBSCluster, SLURMCluster
    except ImportError:
        raise ClusterRefused('a queue needs the extra "platesweep[jobqueue]"') from None
    if not shutil.which(submit := _COMMANDS[queue.system][0]):
        raise ClusterRefused(f"there is no {submit} command here; run on a node that can submit jobs")
    logs = Path(queue.log_directory).expanduser().resolve()
    if re.search(r"[\s'\"$&;()<>|`\\]", str(logs)):  # dask-jobqueue writes it into the script unquoted
        raise ClusterRefused(f"a job script cannot name {logs}; give a log_directory with a plainer path")
    cluster_class = SLURMCluster if queue.system == "slurm" else PBSCluster
    # The name of a job's only worker ends in the job's number, and not in its own.
    sharing_gpus = ["--preload", gpus.__name__] * (queue.cores > 1)
    with dask.config.set(SETTINGS):
        try:
            logs.mkdir(parents=True, exist_ok=True)
            cluster = cluster_class(
                **queue.model_dump(exclude={"system", "jobs", "log_directory"}, exclude_none=True),
                job_cls=_closing_properly(cluster_class.job_cls),
                processes=queue.cores,
                job_name="platesweep",
                log_directory=str(logs),
                # Tasks return too little to spill, so a memory limit could only pause a worker for ever.
                worker_extra_args=["--memory-limit", "0", "--no-dashboard", *sharing_gpus],
                security=True,
                shared_temp_directory=str(logs),
                scheduler_options={"dashboard_address": LOOPBACK_DASHBOARD, "dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise ClusterRefused(str(error).removeprefix("Cluster failed to start: ")) from None
        with cluster, Client(cluster, set_as_default=False) as client:
            try:
                (jobs := Jobs(cluster, queue)).top_up()
            except ClusterError as error:
                raise ClusterRefused(str(error)) from None
            yield client, jobs
