"""Runs the deployment files' own commands, with only addresses, ports and folders changed."""

import base64
import os
import re
import shutil
import subprocess
import sys
import tomllib
import urllib.error
import urllib.request
from pathlib import Path

import pytest
import yaml

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.processes import ProcessGroup
from precast_workers.cluster.settings import Settings
from precast_workers.engine.runtime.cache_folders import FOLDER_NAME, writable_folder
from precast_workers.jobs.kinds import warm_up
from testbed.disks import can_mount, small_disk
from testbed.rig import free_port, processes, until
from tests.deploy import services
from tests.deploy.services import DEPLOY, DOCKERFILE, SECRETS
from tests.support import PAPER_FRONT, ROOT, example, pairs

pytestmark = pytest.mark.slow

PASSWORD = SECRETS["PRECAST_BROKER_PASSWORD"]
needs_redis = pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server and redis-cli")


class Host:
    def __init__(self, folder, group, kernels):
        self._group, self.home = group, folder / "home"
        redis, self._flower = free_port(), free_port()
        self._local = {
            "redis:6379": f"127.0.0.1:{redis}",
            "precast@redis.example.com:6379": f"127.0.0.1:{redis}",
            "6379": str(redis),
            "5555": str(self._flower),
            "0.0.0.0": "127.0.0.1",
            "/data": str(folder),
            "/var/cache/precast": str(kernels),
            "/opt/precast/bin": str(Path(sys.executable).parent),
        }
        self.client = Client(
            settings=Settings(broker_url=f"redis://127.0.0.1:{redis}/0", broker_password=PASSWORD)
        )

    def local(self, text):
        return re.sub("|".join(map(re.escape, self._local)), lambda match: self._local[match[0]], text)

    def environment(self, service):
        image = dict(re.findall(r"^ENV (\w+)=(.*)", DOCKERFILE.replace("$PATH", os.defpath), re.MULTILINE))
        environment = {key: self.local(value) for key, value in (image | service.environment).items()}
        own = {"HOME": str(self.home), "PYTHONPATH": str(ROOT)}
        return environment | own | {"PATH": f"{environment['PATH']}:{os.environ['PATH']}"}

    def start(self, service):
        return self._group.start(list(map(self.local, service.command)), self.environment(service))

    def get(self, path, login=""):
        headers = {"Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"} if login else {}
        request = urllib.request.Request(f"http://127.0.0.1:{self._flower}{path}", headers=headers)
        try:
            with urllib.request.urlopen(request, timeout=30) as response:
                return response.status, response.read().decode()
        except urllib.error.URLError as error:
            return getattr(error, "code", None), ""

    def healthy(self, service):
        def passes(probe):
            if isinstance(probe, str):
                return self.get(probe)[0] == 200
            command = list(map(self.local, probe))
            return subprocess.run(command, env=self.environment(service), capture_output=True).returncode == 0

        return all(map(passes, service.probes))

    def solve(self):
        job = self.client.submit(example("paper"), algorithm="exact")
        until(lambda: not self.client.status(job).active, "the job to end")
        assert pairs(self.client.result(job)) == PAPER_FRONT
        return job


@pytest.fixture(scope="module")
def kernels():
    """The image's, read-only where this machine allows."""
    warm_up()
    if not can_mount():
        yield writable_folder().parent
        return
    with small_disk(megabytes=256) as disk:
        shutil.copytree(writable_folder(), disk.path / FOLDER_NAME)
        disk.make_read_only()
        yield disk.path


@pytest.fixture
def host(tmp_path, kernels):
    with ProcessGroup() as group:
        host = Host(tmp_path, group, kernels)
        with host.client:
            yield host


@needs_redis
@pytest.mark.parametrize("read", [services.compose, services.kubernetes])
def test_a_cluster(host, read):
    redis, worker, flower = map(read().get, ("redis", "worker", "flower"))
    assert not host.healthy(redis) and not host.healthy(flower)
    server = host.start(redis)
    until(lambda: host.healthy(redis), "Redis")
    assert not host.healthy(redis._replace(environment={}))
    working = host.start(worker)
    host.start(flower)

    job = host.solve()
    assert host.healthy(worker) and host.client.slots() == 2
    until(lambda: host.healthy(flower), "Flower")
    assert host.get("/jobs")[0] == 401
    assert host.get(f"/jobs/{job}/report", SECRETS["PRECAST_FLOWER_BASIC_AUTH"])[0] == 200
    assert not list(host.home.rglob("*.nbc")), "a kernel was missed"
    assert host.get(f"/jobs/{job}", SECRETS["PRECAST_FLOWER_BASIC_AUTH"])[0] == 200
    assert not any(PASSWORD in command for *_, command in processes().values())
    backlog = services.manifests("scaling.yaml")[0]["spec"]["triggers"][0]["metadata"]
    assert backlog["threshold"] == worker.environment["PRECAST_CONCURRENCY"]
    gauges = re.findall(r"^(precast_\w+) ", host.get("/metrics")[1], re.MULTILINE)
    assert set() < set(re.findall(r"precast_\w+", backlog["query"])) <= set(gauges)

    working.terminate()
    assert working.wait(60) == 0
    assert not host.healthy(worker)
    server.kill()
    server.wait()
    host.start(redis)
    until(lambda: host.healthy(redis), "Redis to come back")
    assert pairs(host.client.result(job)) == PAPER_FRONT


@pytest.mark.parametrize(
    ("read", "variable"),
    [
        (services.compose, "http_proxy"),
        (services.compose, "PRECAST_FLOWER_URL_PREFIX"),
        (services.kubernetes, "PRECAST_FLOWER_URL_PREFIX"),
    ],
)
def test_flowers_probes_pass_under_a_prefix_and_beside_a_proxy(host, read, variable):
    value = f"http://127.0.0.1:{free_port()}" if variable == "http_proxy" else "plans"
    flower = read()["flower"]
    flower = flower._replace(environment=flower.environment | {variable: value})
    host.start(flower)
    until(lambda: host.get("/metrics")[0], "Flower")
    assert host.healthy(flower)
    assert "precast_store_up" in host.get("/metrics")[1]


@needs_redis
def test_the_units_worker(host):
    redis = services.compose()["redis"]
    host.start(redis)
    until(lambda: host.healthy(redis), "Redis")
    unit = services.systemd()
    worker = host.start(unit._replace(environment=unit.environment | {"PRECAST_CONCURRENCY": "1"}))
    host.solve()
    worker.terminate()
    assert worker.wait(60) == 0


def test_the_image_loads_its_kernels(host):
    assert host.start(services.Service(services.instruction("RUN"), {}, [])).wait() == 0


def test_no_volume_hides_the_images_kernels_and_each_container_can_write_its_own():
    """Containers that share a new volume race to fill it from the image."""
    composed = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    for name in ("worker", "flower"):
        assert (composed[name].get("volumes"), composed[name]["tmpfs"]) == (None, ["/tmp"])
        (container,) = services.pods()[name]["containers"]
        assert [mount["mountPath"] for mount in container["volumeMounts"]] == ["/tmp"]


def test_the_image_gets_its_files_and_has_the_projects_version():
    allowed = (DEPLOY / "Dockerfile.dockerignore").read_text().split()
    for line in re.findall(r"^COPY ([^-].*)", DOCKERFILE, re.MULTILINE):
        assert all((ROOT / source).exists() and f"!{source}" in allowed for source in line.split()[:-1])
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    texts = (
        DEPLOY / name for name in ("Dockerfile", "README.md", "compose.yaml", "kubernetes/kustomization.yaml")
    )
    assert {
        tag for file in texts for tag in re.findall(r"(?:precast-workers:|newTag: )(\S+)", file.read_text())
    } == {version}
