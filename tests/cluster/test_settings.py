import re
import tomllib
from pathlib import Path

import pytest

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker
from precast_workers.model.messages.errors import InputError

SHIPPED = Path(__file__).parents[2] / "config" / "cluster.toml"


def test_a_flag_beats_a_variable_which_beats_the_file(tmp_path, monkeypatch):
    file = tmp_path / "cluster.toml"
    file.write_text("attempts = 2\nlease_seconds = 2\nconcurrency = 2")
    monkeypatch.setenv("PRECAST_CONFIG", str(file))
    monkeypatch.setenv("PRECAST_LEASE_SECONDS", "3")
    monkeypatch.setenv("PRECAST_CONCURRENCY", "3")
    settings = Settings.load(concurrency=4, attempts=None)
    assert (settings.attempts, settings.lease_seconds, settings.concurrency) == (2, 3, 4)


def test_settings_reach_a_child_through_its_environment(monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "meant for another application")
    settings = Settings(broker_url="redis://:pw@127.0.0.1", flower_read_only=True, retention_days=0.5)
    environment = settings.environment()
    assert "CELERY_BROKER_URL" not in environment
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert Settings.load() == settings
    assert "pw" not in repr(settings.broker_url)


def test_the_shipped_file_has_the_defaults_and_explains_every_setting():
    assert dict(Settings(**tomllib.loads(SHIPPED.read_text()))) == dict(Settings())
    assert set(re.findall(r"^(?:# )?(\w+) = ", SHIPPED.read_text(), re.M)) == set(Settings.model_fields)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lease_secs = 3", "cluster.toml: lease_secs: unknown key; did you mean 'lease_seconds'"),
        ("attempts = 0", "cluster.toml: attempts: must be at least 1"),
        ("broker_password = 123456", "broker_password: must be text in quotes$"),
        ("attempts 3", "not valid TOML"),
    ],
)
def test_a_bad_file_is_named_with_its_key(tmp_path, text, message):
    (file := tmp_path / "cluster.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        Settings.load(file)


@pytest.mark.parametrize(
    ("value", "cause"), [("0.15", "at least 0.5, not '0.15'"), ("86400.5", "at most 86,400, not '86400.5'")]
)
def test_a_bound_is_given_as_it_is(monkeypatch, value, cause):
    monkeypatch.setenv("PRECAST_TIMEOUT_SECONDS", value)
    with pytest.raises(InputError, match=f"PRECAST_TIMEOUT_SECONDS: must be {cause}$"):
        Settings.load()


def test_a_bad_variable_is_named(monkeypatch):
    monkeypatch.setenv("PRECAST_FLOWER_PORT", "many")
    with pytest.raises(InputError, match="PRECAST_FLOWER_PORT: must be a whole number"):
        Settings.load()


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("redis://localhost", "redis://localhost:6379/0"),
        ("redis://:hunter%2F2@localhost:7000/3", "redis://:***@localhost:7000/3"),
        ("rediss://ann:hunter%2F2@[::1]:7000", "rediss://ann:***@[::1]:7000/0"),
        ("unix://:hunter%2F2@/run/a%20b.sock?db=2", "unix:///run/a b.sock"),
    ],
)
def test_a_url_is_shown_without_its_password_and_survives_the_trip_to_celery(url, shown):
    broker = Broker.parse(url)
    assert str(broker) == shown
    assert "hunter" not in repr(broker)
    assert Broker.parse(broker.celery_url) == broker


@pytest.mark.parametrize(
    "url",
    [
        "sentinel://ann:hunter%3B2@a;sentinel://[::1]:7000/3?master_name=plans",
        "sentinel://ann:hunter%3B2@a/3?master_name=plans;sentinel://ann:hunter%3B2@[::1]:7000/3;",
    ],
)
def test_what_is_said_of_one_sentinel_holds_for_all(url):
    broker = Broker.parse(url, sentinel_password="hunter3")
    assert str(broker) == "'plans' of the Sentinels a:26379, [::1]:7000"
    assert broker.celery_url == "sentinel://ann:hunter%3B2@a:26379/3;sentinel://ann:hunter%3B2@[::1]:7000/3"
    assert "hunter" not in repr(broker)


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "amqp://ann:hunter2@localhost",
        "redis://:hunter2/x@localhost",
        "redis://ann:12/hunter2@localhost",
        "redis://ann:12#hunter2@localhost",
        "redis://ann:12?hunter2=@localhost",
        "redis://:hunter2@localhost/-1",
        "redis://localhost?password=hunter2",
        "sentinel://:hunter2@a;sentinel://b",
        "sentinel://:hunter2;x@a?master_name=plans",
        "sentinel://:hunter2@a/1;sentinel://b/2?master_name=plans",
        "sentinel://:hunter2@a;redis://b?master_name=plans",
        "rediss://:hunter2@localhost?ssl_ca_certs=/no/such/file",
    ],
)
def test_a_malformed_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError, match="broker URL") as refusal:
        Broker.parse(url)
    assert "hunter2" not in str(refusal.value)
