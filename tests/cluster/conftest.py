import socket

import pytest

from testbed.rig import spawning_path


@pytest.fixture(params=["fork", "spawn"])
def pool_start(request, monkeypatch):
    """Runs a test under both ways of starting pool processes."""
    if request.param == "spawn":
        monkeypatch.setenv("PYTHONPATH", spawning_path())
    return request.param


@pytest.fixture
def silent_port():
    """A port of the test's own that takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]
