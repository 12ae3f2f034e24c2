"""A rig with a primary and a replica: behind a proxy, as a managed Redis is, or watched by Sentinels."""

import socket
from contextlib import suppress
from threading import Thread

from redis import Redis, RedisError

from precast_workers.cluster.launch.server import EmbeddedServer, server_binary
from precast_workers.cluster.store.broker import Broker
from testbed.project import ROOT
from testbed.rig import PASSWORD, Rig, free_port, until

SENTINEL_PASSWORD = "s3ntinel-pw"


class Proxy:
    """Sends each new connection to `port`. `edit` may change the server's replies."""

    def __init__(self, port, edit=bytes):
        self.port, self._edit = port, edit
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = Broker("127.0.0.1", self._listener.getsockname()[1], password=PASSWORD).celery_url

    def __enter__(self):
        Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *exception):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                Thread(target=self._serve, args=[self._listener.accept()[0]], daemon=True).start()

    def _serve(self, client):
        with client, suppress(OSError), socket.create_connection(("127.0.0.1", self.port)) as server:
            Thread(target=self._pass_on, args=[client, server, bytes], daemon=True).start()
            self._pass_on(server, client, self._edit)

    @staticmethod
    def _pass_on(source, target, edit):
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65536):
                target.sendall(edit(data))
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


class Node:
    """One server of a pair."""

    def __init__(self, rig, name, binary=None, options=None):
        self._group, self._folder, self._binary = rig.group, rig.folder / name, binary
        self._folder.mkdir()
        self._options = {"appendonly": "yes", "masterauth": PASSWORD, "repl-diskless-sync-delay": 0}
        self._options |= options or {}
        self.broker = Broker("127.0.0.1", free_port(), password=PASSWORD)
        self.port, self.redis = self.broker.port, self.broker.connect(10)

    def start(self, primary_port=None):
        server = EmbeddedServer(self._folder, self.broker, self._options, self._binary)
        self.process = server.start(self._group)
        server.await_ready(self.process)
        if primary_port:
            self.follow(primary_port)
        return self

    def follow(self, port):
        def is_linked():
            with suppress(RedisError):  # A Sentinel that does the same cuts all connections.
                self.redis.replicaof("127.0.0.1", port)
                return self.redis.info("replication").get("master_link_status") == "up"

        until(is_linked, "the replica's link")

    def kill(self):
        self.process.kill()
        self.process.wait()


class SentinelRig(Rig):
    """Its three Sentinels run the shipped file, with a password and with less patience."""

    def __init__(self, folder, *, binary=None, options=None, **settings):
        self._sentinel_ports = [free_port() for _ in range(3)]
        url = (
            ";".join(f"sentinel://127.0.0.1:{port}" for port in self._sentinel_ports)
            + "/0?master_name=precast"
        )
        passwords = {"broker_password": PASSWORD, "sentinel_password": SENTINEL_PASSWORD}
        super().__init__(folder, broker_url=url, **passwords, **settings)
        self.url, self.broker = url, Broker.parse(url, PASSWORD, SENTINEL_PASSWORD)
        self.redis = self.broker.connect(10)
        self._binary = binary or str(server_binary())
        self.primary, self.replica = (Node(self, name, binary, options) for name in ("first", "second"))
        self._asking = [
            Redis("127.0.0.1", port, **self.broker.sentinel_options(5)) for port in self._sentinel_ports
        ]

    def __enter__(self):
        self.primary.start()
        self.replica.start(self.primary.port)
        shipped = (ROOT / "config" / "sentinel.conf").read_text()
        for number, port in enumerate(self._sentinel_ports):
            own = f"""
                port {port}
                requirepass {SENTINEL_PASSWORD}
                sentinel monitor precast 127.0.0.1 {self.primary.port} 2
                sentinel auth-pass precast {PASSWORD}
                sentinel down-after-milliseconds precast 1000
                sentinel failover-timeout precast 3000
            """
            (self.folder / f"sentinel-{number}.conf").write_text(shipped + own)
        self.sentinels = [self.start_sentinel(number) for number in range(3)]
        self.await_healthy()
        return self

    def start_sentinel(self, number):
        return self.start([self._binary, str(self.folder / f"sentinel-{number}.conf"), "--sentinel"])

    def await_healthy(self):
        """Until every Sentinel knows the other two, the primary, and a replica that could take its place."""

        def primary_if_all_known(sentinel):
            with suppress(RedisError):
                primary, replicas = sentinel.sentinel_master("precast"), sentinel.sentinel_slaves("precast")
                return (
                    [own["flags"] for own in (primary, *replicas)] == ["master", "slave"]
                    and replicas[0]["master-link-status"] == "ok"
                    and primary["num-other-sentinels"] == 2
                    and primary["port"]
                )

        def agreed_primary():
            ports = set(map(primary_if_all_known, self._asking))
            return len(ports) == 1 and ports.pop()

        # A restart that takes longer than their patience is a failover too.
        if until(agreed_primary, "the Sentinels to know all servers") != self.primary.port:
            self.primary, self.replica = self.replica, self.primary

    def await_primary(self):
        """Until no Sentinel doubts the primary."""

        def trusted():
            with suppress(RedisError):
                return all(own.sentinel_master("precast")["flags"] == "master" for own in self._asking)

        until(trusted, "the Sentinels to see the primary")

    def cut_replication(self):
        """What the primary takes from now on is lost with it."""
        self.replica.redis.config_set("masterauth", "wrong")
        self.primary.redis.client_kill_filter(_type="replica")

    def await_election(self):
        def elected():
            with suppress(RedisError):
                return self._asking[-1].sentinel_get_master_addr_by_name("precast")[1] == self.replica.port

        until(elected, "a new primary")
        self.primary, self.replica = self.replica, self.primary
        self.primary.redis.config_set("masterauth", PASSWORD)
