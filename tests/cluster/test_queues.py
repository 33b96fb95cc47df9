"""--cluster: real job scripts and real workers, with stand-ins for the queue's commands."""

import os
import signal
import sys
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import psutil
import pytest

from platesweep import InputError
from platesweep.cli.workers import read_queue
from tests.cluster.bench import PANELS, files_of, is_alive, wait_for

QUEUE = 'jobs = 1\ncores = 1\nmemory = "2 GB"\nwalltime = "00:10:00"\ninterface = "lo"\n'
# The program, but asking after its jobs more often than a shared queue would like.
IMPATIENT = """
from platesweep.cli.commands import main
from platesweep.cluster import jobs
jobs._ASK_SECONDS = 0
main()
"""


def test_the_example_cluster_files_are_valid():
    examples = [file for file in files("platesweep.cluster").iterdir() if file.name.endswith(".toml")]
    assert {read_queue(file).system for file in examples} == {"slurm", "pbs"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cores", "core", "core: a cluster file has no such key; did you mean 'cores'"),
        ("jobs = 1", "", "jobs: must be given"),
        ("2 GB", "2", "memory: write a size for the whole job"),
        ("00:10:00", "ten minutes", "walltime: write a time"),
        ("slurm", "lsf", "system: should be 'slurm' or 'pbs'"),
    ],
)
def test_a_faulty_cluster_file_is_refused_with_its_key(tmp_path, old, new, message):
    (file := tmp_path / "q.toml").write_text(f'system = "slurm"\n{QUEUE}'.replace(old, new))
    with pytest.raises(InputError, match=f"q.toml, {message}"):
        read_queue(file)


def jobs_of(bench):
    return [int(link.name.removeprefix("job-")) for link in bench.folder.glob("job-*")]


def running_jobs(bench):
    found = []
    for job in jobs_of(bench):
        with suppress(psutil.NoSuchProcess):
            if is_alive(process := psutil.Process(job)) and process.cwd() == str(bench.folder):
                found.append(job)
    return found


@pytest.fixture
def submit(bench):
    pytest.importorskip("dask_jobqueue")
    (commands := bench.folder / "bin").mkdir()
    queue = Path(__file__).with_name("hooks") / "fake_queue.py"
    for name in ("sbatch", "squeue", "scancel", "qsub", "qstat", "qdel"):
        (commands / name).write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -I "{queue}" "{bench.folder}" {name} "$@"'
        )
        (commands / name).chmod(0o755)
    bench.env["PATH"] = f"{commands}{os.pathsep}{bench.env['PATH']}"

    def submit(text):
        (bench.folder / "queue.toml").write_text(text)
        line = "run study.toml -o out.zarr --backend cpu --cluster queue.toml"
        return bench.start(sys.executable, "-c", IMPATIENT, *line.split())

    yield submit
    bench.close()
    for job in running_jobs(bench):
        os.killpg(job, signal.SIGKILL)


@pytest.mark.processes
@pytest.mark.parametrize(
    ("system", "cores", "directives"),
    [
        ("slurm", 2, ["#SBATCH --cpus-per-task=2", "#SBATCH --mem=2G", "#SBATCH -t 00:10:00"]),
        ("pbs", 1, ["#PBS -l select=1:ncpus=1:mem=1908MB", "#PBS -l walltime=00:10:00"]),
    ],
)
def test_a_job_that_reaches_its_wall_time_is_replaced(bench, submit, reference, system, cores, directives):
    (bench.folder / "bin/cupy.py").write_text("class cuda:\n  class runtime:\n    getDeviceCount = lambda: 1")
    bench.env |= {"CUDA_VISIBLE_DEVICES": "3"}
    bench.env["PYTHONPATH"] += f"{os.pathsep}{bench.folder / 'bin'}"
    bench.hold_after(8)
    run = submit(f'system = "{system}"\n{QUEUE}'.replace("cores = 1", f"cores = {cores}"))
    bench.held(run, count=cores)
    assert {file.read_text() for file in bench.folder.glob("gpu-*")} == set(["3", "-1"][:cores])
    (first,) = jobs_of(bench)
    os.killpg(first, signal.SIGKILL)
    bench.release()
    run.ends_with(0, f"{PANELS} ok")
    assert files_of(bench.store) == files_of(reference)
    assert len(jobs_of(bench)) == 2
    wait_for(lambda: not running_jobs(bench))
    script = (bench.folder / f"job-{first}").read_text()
    assert set(directives) <= set(script.splitlines()) and " tls://127.0.0.1:" in script


@pytest.mark.processes
@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        (
            'queue = "no-such-queue"',
            2,
            "queue.toml: the queue refused a job: sbatch: error: invalid partition",
        ),
        ('job_script_prologue = ["exit 1"]', 1, "3 jobs in a row ended before their workers"),
    ],
)
def test_jobs_that_cannot_start_end_the_run(bench, submit, line, code, message):
    submit(f'system = "slurm"\n{QUEUE}{line}').ends_with(code, message)
    assert not bench.store.exists()
