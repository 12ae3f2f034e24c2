"""Schemathesis sends what the OpenAPI description allows, and what it does not."""

import subprocess
import sys
from pathlib import Path

import pytest

from testbed.web import LOGIN, Flower
from tests.support import example

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,"
    "response_schema_conformance,unsupported_method,ignored_auth,use_after_free,ensure_resource_availability"
)


@pytest.fixture(scope="module")
def done(rig):
    """The worker then leaves, so that no random job runs."""
    worker = rig.worker()
    job_id = rig.finished(rig.client.submit(example("carousel"), algorithm="neh")).job_id
    worker.terminate()
    worker.wait()
    return job_id


@pytest.mark.parametrize("of_a_real_job", [False, True])
def test_schemathesis_finds_nothing(rig, done, tmp_path, of_a_real_job):
    flower = Flower(rig, flower_basic_auth=LOGIN, flower_url_prefix="/ops")
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.id" = "{done}"\n' * of_a_real_job)
    only = ["--include-path-regex=id", "--exclude-method=DELETE"] * of_a_real_job
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{flower.url}/ops/api/precast/openapi.json",
    ]
    flags = [
        f"--auth={LOGIN}",
        f"--checks={CHECKS}",
        "--max-examples=10",
        "--seed=1",
        "--suppress-health-check=all",
    ]
    flags += ["--phases=examples,fuzzing,stateful"]  # Its coverage phase takes minutes.
    run = subprocess.run([*command, *flags, *only], cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Traceback" not in rig.log(flower.process)
