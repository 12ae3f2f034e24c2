"""A morning's request, read as the commands read it, but without a search."""

from precast_workers.api.cast_replanning import CastReplanReader
from precast_workers.api.requests import read_options
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule
from tests.casts.hand_plans import march


class Morning:
    def __init__(self, running, day, **request):
        self.notices = []
        request |= {"at": march(day)}
        reader = CastReplanReader(running, request, read_options(request), self.notices.append)
        question = reader.replan(request)
        self.instance, self.rescheduling = question.instance, question.rescheduling
        self.plant, self.said = self.instance.plants[0], "\n".join(self.notices)

    @property
    def history(self):
        """Each cast as its day of March, its carrier and its pieces."""
        return [
            (own.date.day, f"{own.carrier} {own.number}", " ".join(placed.id for placed in own.pieces))
            for own in self.instance.past_casts
        ]

    def planned(self, *casts):
        """The result with these casts after its history."""
        plan = Schedule(self.instance, [*self.instance.past_casts, *casts]).plan
        return CastResult(front=[plan], instance=self.instance, rescheduling=self.rescheduling)


def rows(*bookings):
    """Each is an id, a day of March or None, and perhaps a carrier."""
    return [
        {"id": id_, "cast on": day and march(day), "cast at": on[0] if on else None}
        for id_, day, *on in bookings
    ]
