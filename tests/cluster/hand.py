"""Plays a worker against a real store, with made-up outcomes."""

import json

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.worker.leases import Lease, take_tickets
from precast_workers.engine.fronts.front import Point
from precast_workers.jobs.job import EDITION
from precast_workers.jobs.slices import Outcome, Successor
from precast_workers.jobs.stint import Stint
from testbed.rig import until


class SliceLease(Lease):
    """Of a stint with one slice."""

    def commit(self, outcome, seconds):
        (stint := Stint()).add(*self._slices, outcome)
        return super().commit(stint, seconds)


class Hand:
    """Does by hand what a worker does."""

    def __init__(self, rig, store):
        self.rig, self.store = rig, store
        self.settings = Settings(lease_seconds=60, attempts=3)
        self.slots = 1

    def beat(self, slots=0, **more):
        about = json.dumps({"name": "hand", "host": "here", "pid": 1, "slots": slots, "edition": EDITION})
        self.store.call("beat", worker="hand", about=about, edition=EDITION, lease=60_000, attempts=3, **more)

    def lease(self, offer, owner="me"):
        return SliceLease(self.store, self.settings, offer.job_id, offer.slices, owner)

    def offers(self):
        """The slots are there only for this moment, so that no commit makes offers of its own."""
        self.beat(self.slots)
        offers = take_tickets(self.store, self.settings)
        self.beat()
        return offers

    def claim(self):
        (offer,) = self.offers()
        lease = self.lease(offer)
        assert lease.claim() is not None
        return offer, lease

    def work(self, seconds=1, **changes):
        offer, lease = self.claim()
        assert lease.commit(outcome(offer, **changes), seconds) == []
        return offer.job_id

    def expire(self, **more):
        leases = f"precast:leases:{EDITION}"
        self.rig.redis.zadd(leases, dict.fromkeys(self.rig.redis.zrange(leases, 0, -1), 0))
        self.beat(**more)

    def let_time_pass(self):
        def clock():
            seconds, microseconds = self.rig.redis.time()
            return seconds + microseconds / 1e6

        began = clock()
        until(lambda: clock() > began + 0.01)

    def snapshot(self):
        return {key: self.rig.redis.dump(key) for key in self.rig.redis.scan_iter()}


def outcome(offer, **changes):
    (own,) = offer.slices
    following = Successor(own._replace(epoch=own.epoch + 1), 1)
    found = [Point(3600, 3600, 0, b"\0\1")]
    return Outcome(0, b"state", b"{}", found, 10, b"", [], [following], spent=False)._replace(**changes)
