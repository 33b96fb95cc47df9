"""`dask scheduler` and `dask worker`, started as an administrator would."""

import pytest
from distributed import Security

from tests.cluster.bench import PANELS, files_of, free_ports, wait_for

pytestmark = pytest.mark.processes

LOOPBACK = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-dashboard"


def start_scheduler(bench, flags):
    scheduler = bench.python(f"dask scheduler {LOOPBACK} --scheduler-file scheduler.json {flags}")
    wait_for(lambda: "Scheduler at" in scheduler.said(), scheduler)
    return scheduler


def start_worker(bench, flags):
    return bench.python(f"dask worker {LOOPBACK} --nthreads 1 --no-nanny {flags}")


def test_two_workers_give_the_store_of_a_local_run_though_one_dies_and_then_the_scheduler(bench, reference):
    (port,) = free_ports(1)
    scheduler, address = start_scheduler(bench, f"--port {port}"), f"tcp://127.0.0.1:{port}"
    workers = [start_worker(bench, address) for _ in range(2)]
    wait_for(lambda: all("Registered to" in worker.said() for worker in workers), *workers)
    bench.hold_after(5)
    run = bench.run(f"--scheduler {address}")
    bench.held(run, count=2)
    next(worker for worker in workers if worker.pid == bench.solved()[0][0]).kill()
    bench.release()
    run.ends_with(0, f"{PANELS} ok")
    assert {pid for pid, _ in bench.solved()} == {worker.pid for worker in workers}
    assert files_of(bench.store) == files_of(reference)

    bench.hold_after(2)
    run = bench.run(f"--scheduler {address} --overwrite")
    bench.held(run)
    scheduler.kill()
    run.ends_with(1, "error: the connection to the scheduler was lost; finished chunks are kept")
    assert 0 < bench.panels_done() < PANELS


def test_a_scheduler_file_and_tls(bench, reference):
    pytest.importorskip("cryptography")
    security = Security.temporary()
    (bench.folder / "cert.pem").write_text(security.tls_ca_file)
    (bench.folder / "key.pem").write_text(security.tls_client_key)
    tls = "--protocol tls --tls-ca-file cert.pem --tls-cert cert.pem --tls-key key.pem"
    scheduler = start_scheduler(bench, f"--port 0 {tls}")
    wait_for((bench.folder / "scheduler.json").exists, scheduler)
    files = {"CA_FILE": "cert.pem", "CLIENT__CERT": "cert.pem", "CLIENT__KEY": "key.pem"}
    env = {f"DASK_DISTRIBUTED__COMM__TLS__{key}": file for key, file in files.items()}
    run = bench.run("--scheduler scheduler.json", env=env)
    wait_for(lambda: "has no workers yet" in run.said(), run)
    start_worker(bench, f"--scheduler-file scheduler.json {tls}")
    run.ends_with(0, f"{PANELS} ok")
    assert "tls://127.0.0.1" in scheduler.said()
    assert files_of(bench.store) == files_of(reference)
