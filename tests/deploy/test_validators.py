"""Each file passes its usual validator, and a copy with a slip in it does not."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

TOOLS = Path(sys.executable).parent
DEPLOY = ROOT / "deploy"


def complaints(command, folder, name, text):
    (folder / name).write_text(text)
    done = subprocess.run([*command, name], cwd=folder, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("command", "files", "slip"),
    [
        (["hadolint"], ["Dockerfile"], ("USER 10001:10001", "USER root")),
        (
            ["check-jsonschema", "--builtin-schema", "vendor.compose-spec"],
            ["compose.yaml"],
            ("healthcheck:", "health_check:"),
        ),
        (
            ["kubernetes-validate", "--strict"],
            [f"kubernetes/{name}.yaml" for name in ("redis", "worker", "flower")],
            ("startupProbe:", "startProbe:"),
        ),
    ],
    ids=["Dockerfile", "Compose", "Kubernetes"],
)
def test_container_files(tmp_path, command, files, slip):
    command = [TOOLS / command[0], *command[1:]]
    name, text = Path(files[0]).name, "---\n".join((DEPLOY / file).read_text() for file in files)
    status, output = complaints(command, tmp_path, name, text)
    assert status == 0, output
    assert complaints(command, tmp_path, name, text.replace(*slip))[0] != 0


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_the_unit(tmp_path):
    name = "precast-worker.service"
    text = (DEPLOY / name).read_text().replace("/opt/precast/bin", str(TOOLS))
    assert complaints(["systemd-analyze", "verify"], tmp_path, name, text) == (0, "")
    assert "KilMode" in complaints(["systemd-analyze", "verify"], tmp_path, name, text + "KilMode=mixed\n")[1]
