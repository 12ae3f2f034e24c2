"""Passwords, ACL users and TLS, on real servers."""

import json
import os
import re
import runpy
import shutil
import signal
import ssl
import subprocess
from pathlib import Path

import pytest

from precast_workers.cluster.client import Client
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.errors import StoreError, Unreachable
from precast_workers.cluster.worker.context import KEY_PREFIX, QUEUE
from precast_workers.model.messages.errors import InputError
from testbed.cases import answer, job_of, undisturbed
from testbed.rig import PASSWORD, Rig, free_port, processes, signal_tree, until
from testbed.web import LOGIN, Flower

SHIPPED = Path(__file__).parents[2] / "config" / "redis.conf"
JOB = job_of(algorithm="mode", islands=2, seeds=2)


def add_shipped_user(rig):
    rules = re.search(r"^# user precast (.*)", SHIPPED.read_text(), re.M)[1]
    rig.redis.execute_command("ACL", "SETUSER", "precast", *rules.replace("CHANGE-ME", "hunter2").split())


def test_a_wrong_password_is_named_but_not_shown(rig):
    with (
        Client(f"redis://:hunter2@127.0.0.1:{rig.broker.port}") as client,
        pytest.raises(StoreError) as refusal,
    ):
        client.jobs()
    assert "did not accept the user name and password" in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_a_server_that_never_answers_is_given_up_on(silent_port):
    settings = Settings(broker_url=f"redis://:hunter2@127.0.0.1:{silent_port}", timeout_seconds=0.5)
    with Client(settings=settings) as client, pytest.raises(Unreachable, match=r"redis://:\*\*\*@127.0.0.1"):
        client.jobs()


def test_the_shipped_acl_user_is_enough_on_another_database(rig):
    add_shipped_user(rig)
    login = {"broker_url": f"redis://precast@127.0.0.1:{rig.broker.port}/3", "broker_password": "hunter2"}
    worker = rig.worker(wait=False, log_level="debug", **login)
    with Client(settings=Settings(**login)) as client:
        assert answer(client.result(client.submit(JOB), wait=True)) == undisturbed(JOB)
    assert rig.redis.acl_log() == []
    assert rig.redis.keys() == []
    assert "hunter2" not in rig.log(worker)
    assert "hunter2" not in processes()[worker.pid][2]


@pytest.mark.slow
def test_the_broker_tab_counts_over_a_socket_with_a_user_and_a_database(tmp_path_factory):
    socket = tmp_path_factory.mktemp("s") / "s"
    with Rig(socket.parent, options={"unixsocket": str(socket)}) as rig:
        add_shipped_user(rig)
        flower = require_a_right_broker_tab(rig, f"unix://precast:hunter2@{socket}?db=3")
        rig.kill_server()
        assert "cannot reach Redis at unix://" in flower.request("/broker").words
        assert flower.request("/api/queues/length").status == 503


def require_a_right_broker_tab(rig, url):
    """No worker may be running."""
    with Broker.parse(url).connect(10) as redis:
        redis.delete(KEY_PREFIX + QUEUE)
        redis.rpush(KEY_PREFIX + QUEUE, *range(7))
    flower = Flower(rig, broker_url=url, flower_basic_auth=LOGIN)
    page = flower.request("/broker").words
    assert f"{QUEUE} 7 " in page and "hunter2" not in page
    assert json.loads(flower.request("/api/queues/length").text)["active_queues"] == [
        {"name": QUEUE, "messages": 7}
    ]
    assert [flower.request(path, login=None).status for path in ("/broker", "/api/queues/length")] == [
        401,
        401,
    ]
    return flower


#: What Python 3.13 has added to its default context. It changes nothing there.
STRICT_PYTHON = """
import ssl

def strict(*arguments, _create=ssl.create_default_context, **options):
    context = _create(*arguments, **options)
    context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
    return context

ssl.create_default_context = strict
"""


@pytest.fixture
def strict_python(tmp_path, monkeypatch):
    """In this process and its children."""
    (file := tmp_path / "sitecustomize.py").write_text(STRICT_PYTHON)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(ssl, "create_default_context", ssl.create_default_context)
    runpy.run_path(str(file))


def plain_private_ca(folder):
    """As most guides make one: neither certificate says what its key is for. Returns the server's options."""
    (folder / "openssl.cnf").write_text(
        "[req]\ndistinguished_name=req\n[ca]\nbasicConstraints=CA:true\n[server]\nsubjectAltName=IP:127.0.0.1\n"
    )
    request = "req -config openssl.cnf -newkey rsa:2048 -nodes"
    for command in (
        f"{request} -x509 -extensions ca -subj /CN=ca -keyout ca.key -out ca.pem",
        f"{request} -subj /CN=server -keyout server.key -out server.csr",
        "x509 -req -in server.csr -CA ca.pem -CAkey ca.key -set_serial 2 -out server.pem"
        " -extfile openssl.cnf -extensions server",
    ):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    files = {"tls-cert-file": "server.pem", "tls-key-file": "server.key", "tls-ca-cert-file": "ca.pem"}
    return {name: str(folder / file) for name, file in files.items()} | {"tls-auth-clients": "no"}


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    """A server and a Sentinel with TLS. In `urls`, a dead Sentinel comes first."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("the embedded server has no TLS, so this needs redis-server and openssl")
    folder = tmp_path_factory.mktemp("tls")
    tls, port, sentinel_port = plain_private_ca(folder), free_port(), free_port()
    with Rig(folder, binary=shutil.which("redis-server"), options=tls | {"tls-port": port}) as rig:
        add_shipped_user(rig)
        own = tls | {"tls-port": sentinel_port, "port": 0, "bind": "127.0.0.1", "tls-replication": "yes"}
        lines = [f"{name} {value}" for name, value in own.items()]
        lines += [f"sentinel monitor m 127.0.0.1 {port} 1", f"sentinel auth-pass m {PASSWORD}"]
        (folder / "sentinel.conf").write_text("\n".join(lines))
        sentinel = rig.start(["redis-server", str(folder / "sentinel.conf"), "--sentinel"])
        until(lambda: "+monitor" in rig.log(sentinel), "the Sentinel")
        dead = f"sentinels://precast:hunter2@127.0.0.1:{free_port()}"
        rig.urls = {
            "rediss": f"rediss://precast:hunter2@127.0.0.1:{port}/2?",
            "sentinels": f"{dead};sentinels://127.0.0.1:{sentinel_port}/3?master_name=m&",
        }
        yield rig


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["rediss", "sentinels"])
def test_tls_with_a_plain_private_ca_serves_client_worker_and_flower(private, strict_python, scheme):
    url = f"{private.urls[scheme]}ssl_ca_certs={private.folder}/ca.pem&ssl_strict=false"
    worker = private.worker(wait=False, broker_url=url)
    with Client(url) as client:
        assert answer(client.result(client.submit(JOB), wait=True)) == undisturbed(JOB)
    signal_tree(worker, signal.SIGKILL)
    require_a_right_broker_tab(private, url).process.kill()


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["rediss", "sentinels"])
@pytest.mark.parametrize(
    ("host", "options", "cause"),
    [
        ("127.0.0.1", "ssl_ca_certs={0}/ca.pem", "certificate verify failed: .* add ssl_strict=false"),
        ("127.0.0.1", "ssl_strict=false", "certificate verify failed: .* add ssl_ca_certs=FILE"),
        ("localhost", "ssl_ca_certs={0}/ca.pem&ssl_strict=false", "not valid for 'localhost'"),
        ("127.0.0.1", "ssl_ca_certs={0}/openssl.cnf", "NO_CERTIFICATE_OR_CRL_FOUND"),
        ("127.0.0.1", "ssl_certfile={0}/server.pem&ssl_keyfile={0}/ca.key", "KEY_VALUES_MISMATCH"),
    ],
)
def test_the_cause_of_a_tls_failure_is_told(private, strict_python, scheme, host, options, cause):
    url = private.urls[scheme].replace("127.0.0.1", host) + options.format(private.folder)
    with Client(url) as client, pytest.raises(Unreachable, match=cause) as refusal:
        client.jobs()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.slow
def test_any_python_can_be_told_to_be_strict(private):
    url = f"{private.urls['rediss']}ssl_ca_certs={private.folder}/ca.pem&ssl_strict="
    with Client(url + "true") as client, pytest.raises(Unreachable, match="ssl_strict=false"):
        client.jobs()
    with pytest.raises(InputError, match="ssl_strict must be true or false"):
        Client(url + "never")
