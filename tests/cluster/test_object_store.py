"""A store at an s3:// URL, on a real S3-compatible server: SeaweedFS, on loopback."""

import json
import shutil
from contextlib import suppress

import fsspec
import pytest

from tests.cluster.bench import PANELS, files_of, free_ports, wait_for

pytestmark = pytest.mark.processes

KEY, SECRET = "test-key", "test-secret"
URL = "s3://sweeps/deck/out.zarr"


@pytest.fixture
def s3(bench, monkeypatch):
    pytest.importorskip("s3fs", reason='needs the extra "platesweep[s3]"')
    if not (weed := shutil.which("weed")):
        pytest.skip("needs SeaweedFS's `weed` on PATH")
    user = {"name": "test", "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
    (bench.folder / "users.json").write_text(json.dumps({"identities": [user]}))
    (bench.folder / "data").mkdir()
    names = [f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    server = bench.start(
        *(weed, "server", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-dir=data"),
        *("-s3", "-s3.config=users.json", "-s3.port.iceberg=0", "-volume.max=100"),
        *("-master.volumeSizeLimitMB=8", "-volume.minFreeSpace=0"),
        *("-s3.localSocket=s3.sock", "-filer.localSocket=filer.sock"),
        *(f"-{name}={port}" for name, port in ports.items()),
    )
    settings = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{ports['s3.port']}",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(bench.folder / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(bench.folder / "none"),
        "NO_PROXY": "127.0.0.1",
    }
    bench.env |= settings
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    system = fsspec.filesystem(
        "s3", endpoint_url=settings["AWS_ENDPOINT_URL"], key=KEY, secret=SECRET, use_listings_cache=False
    )

    def has_bucket():
        with suppress(OSError):
            system.mkdir("sweeps")
        return system.exists("sweeps")

    wait_for(lambda: "Start Seaweed S3 API Server" in server.said() and has_bucket(), server)
    return system


def test_a_killed_run_on_s3_resumes_to_the_store_of_a_local_one(bench, s3, reference):
    bench.hold_after(4)
    run = bench.run(out=URL)
    bench.held(run)
    bench.run(out=URL).ends_with(2, "another run is writing to it")
    status = f"{URL}/status/c.{{}}.0"
    wait_for(lambda: s3.exists(status.format(1)), run)
    run.kill()
    run.wait()
    bench.release()

    s3.pipe_file(status.format(0), s3.cat_file(status.format(0))[:-5])
    before = len(bench.solved())
    bench.run(out=URL).ends_with(0, f"{PANELS} ok")
    assert len(bench.solved()) - before == 12 - 4 + 2
    found = {key.partition("out.zarr/")[2]: data for key, data in s3.cat(s3.find(URL)).items()}
    assert found == files_of(reference)

    bench.run(out=URL, env={"AWS_SECRET_ACCESS_KEY": "wrong"}).ends_with(2, f"{URL}: cannot be read")
