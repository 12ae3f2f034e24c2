"""The trip from a plant to a site."""

from precast_workers.model.fields import Hours, Money, Record


class Transport(Record):
    hours: Hours = 0
    cost: Money = 0


NO_TRANSPORT = Transport()
