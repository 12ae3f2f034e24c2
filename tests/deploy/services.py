"""The deployment files' commands, settings and probes, as an engine would hand them to a process."""

import json
import re
import shlex
from configparser import ConfigParser
from typing import NamedTuple

import yaml

from tests.support import ROOT

DEPLOY = ROOT / "deploy"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
#: What the README puts in deploy/.env.
SECRETS = {"PRECAST_BROKER_PASSWORD": "0f1e2d3c-test", "PRECAST_FLOWER_BASIC_AUTH": "planner:4b5a6978"}


class Service(NamedTuple):
    command: list[str]
    environment: dict[str, str]
    #: Commands, or paths to get from its port.
    probes: list[list[str] | str]


def instruction(name):
    return json.loads(re.search(rf"^{name} (\[.*)", DOCKERFILE, re.MULTILINE)[1])


def in_image(image, arguments):
    return [*instruction("ENTRYPOINT"), *arguments] if image.startswith("precast-workers") else arguments


def compose():
    def interpolate(match):
        name, default = match.groups()
        return "$" if name is None else SECRETS[name] if default is None else default

    text = re.sub(
        r"\$\$|\$\{(\w+):(?:-([^}]*)|\?[^}]*)\}", interpolate, (DEPLOY / "compose.yaml").read_text()
    )
    return {
        name: Service(
            in_image(service["image"], service["command"]),
            {key: str(value) for key, value in service["environment"].items()},
            [service["healthcheck"]["test"][1:]],
        )
        for name, service in yaml.safe_load(text)["services"].items()
    }


def manifests(name):
    return list(yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text()))


def pods():
    documents = (each for file in manifests("kustomization.yaml")[0]["resources"] for each in manifests(file))
    return {d["metadata"]["name"]: d["spec"]["template"]["spec"] for d in documents if d["kind"] != "Service"}


def kubernetes():
    services = {}
    for name, pod in pods().items():
        (container,) = pod["containers"]
        environment = dict(SECRETS) if "envFrom" in container else {}
        for entry in container["env"]:
            environment[entry["name"]] = (
                entry.get("value") or SECRETS[entry["valueFrom"]["secretKeyRef"]["key"]]
            )
        probes = [probe for key, probe in container.items() if key.endswith("Probe")]
        commands = {tuple(probe["exec"]["command"]) for probe in probes if "exec" in probe}
        paths = {probe["httpGet"]["path"] for probe in probes if "httpGet" in probe}
        command = container.get("command") or in_image(container["image"], container["args"])
        services[name] = Service(command, environment, [*map(list, commands), *paths])
    return services


def systemd():
    unit = ConfigParser(interpolation=None)
    unit.read(DEPLOY / "precast-worker.service")
    service = unit["Service"]
    written = re.search(
        rf"{service['EnvironmentFile']} <<END\n(.*?)END", (DEPLOY / "README.md").read_text(), re.S
    )
    environment = dict(line.split("=", 1) for line in [*written[1].split(), service["Environment"]])
    environment["PRECAST_BROKER_PASSWORD"] = SECRETS["PRECAST_BROKER_PASSWORD"]
    return Service(shlex.split(service["ExecStart"]), environment, [])
