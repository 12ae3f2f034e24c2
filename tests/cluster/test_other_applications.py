"""The variables of the user's own Django, Celery and Flower do not steer ours."""

import pytest

from testbed.web import Flower
from tests.cluster import commands


@pytest.fixture
def theirs(tmp_path):
    """A project that ends whatever loads it, and brokers that are not there."""
    (tmp_path / "orderdesk.py").write_text("raise SystemExit('the project was loaded')")
    (django := tmp_path / "django").mkdir()
    (django / "__init__.py").write_text("VERSION = (5, 2)")
    (django / "conf.py").write_text("import orderdesk")
    brokers = (f"CELERY_BROKER_{kind}" for kind in ("URL", "READ_URL", "WRITE_URL"))
    return dict.fromkeys(brokers, f"redis+socket://{tmp_path}/none") | {
        "DJANGO_SETTINGS_MODULE": "orderdesk.settings",
        "CELERY_CONFIG_MODULE": "orderdesk",
        "CELERY_LOADER": "orderdesk:Loader",
        "CELERY_RESULT_BACKEND": "orderdesk:Backend",
        "CELERY_WORKER_QUEUES": "invoices",
    }


@pytest.fixture
def importable(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")


@pytest.mark.usefixtures("importable")
@pytest.mark.parametrize("command", [commands.WORKER, (*commands.CELERY, "worker")], ids=["ours", "Celery's"])
def test_a_worker_does_its_job(rig, theirs, command):
    worker = rig.worker(command=["env", *map("=".join, theirs.items()), *command])
    commands.require_a_job_to_finish(rig.environment())
    worker.terminate()  # Or it would do the next one's job.
    worker.wait()


@pytest.mark.usefixtures("importable")
def test_flower_keeps_to_its_own_port_and_state(rig, theirs, tmp_path, monkeypatch):
    socket, tasks = tmp_path / "socket", tmp_path / "tasks"
    flowers = {"UNIX_SOCKET": socket, "PERSISTENT": True, "DB": tasks, "FORMAT_TASK": "a", "BROKER_API": "a"}
    for name, value in (theirs | {f"FLOWER_{name}": own for name, own in flowers.items()}).items():
        monkeypatch.setenv(name, str(value))
    assert Flower(rig).request("/jobs").status == 200
    assert not socket.exists() and not list(tmp_path.glob("tasks*"))
