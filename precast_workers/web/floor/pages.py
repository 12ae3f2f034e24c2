"""The floor's page, and its taps."""

from datetime import date, datetime
from functools import partial
from urllib.parse import urlencode

from tornado.web import url

from precast_workers.api.floor_bookings import book, take_back, taps_of
from precast_workers.cluster.client import Client
from precast_workers.cluster.status import RunningPlan
from precast_workers.jobs.kinds import CastResult, Result
from precast_workers.model.messages.errors import InputError
from precast_workers.web.floor.cast_lists import CastLists
from precast_workers.web.floor.line_lists import LineLists
from precast_workers.web.floor.lists import Lists, Station
from precast_workers.web.floor.sheet import Sheet
from precast_workers.web.floor.tapping import Tapping
from precast_workers.web.serving.ended_results import per_running_plan, running_result
from precast_workers.web.serving.handler import JobsHandler


class FloorPage(JobsHandler):
    async def get(self, chain: str) -> None:
        plant, name, typed = (
            self.get_query_argument(key, "", strip=False) for key in ("plant", "station", "day")
        )
        try:
            day = date.fromisoformat(typed) if typed else None
        except ValueError:
            raise InputError(f"day: must be a date such as 2027-03-01, not {typed!r}") from None
        running, sheet = await self.client.call_on_plans(_sheet, chain, Station(plant, name), day, self.now)
        is_chosen = _chosen(sheet.lists, Station(plant, name)) is not None
        # A list of another station must not stand in for that of a bookmark.
        lost = name if name and not is_chosen else ""
        self.render("floor.html", running=running, sheet=sheet, asked=day, is_chosen=is_chosen, lost=lost)

    async def post(self, chain: str) -> None:
        self.write({"said": await self.client.call_on_plans(_tap, chain, self.get_body_argument("tap"))})

    def address(self, running: RunningPlan, station: Station, day: date | None = None) -> str:
        query = {"plant": station.plant, "station": station.name} | ({"day": str(day)} if day else {})
        return f"{self.reverse_url('floor', running.chain)}?{urlencode(query)}"


def _sheet(
    client: Client, chain: str, wanted: Station, day: date | None, clock: datetime
) -> tuple[RunningPlan, Sheet]:
    running, result = running_result(client, chain)
    lists = _lists(running, result)
    if (station := _chosen(lists, wanted)) is None:
        busy = (own for own in lists.labels if (day or lists.today(own.plant, clock)) in lists.days(own))
        station = next(busy, None) or next(filter(lists.days, lists.labels), wanted)
    return running, Sheet(lists, station, day, clock, partial(taps_of, client, result))


def _chosen(lists: Lists, wanted: Station) -> Station | None:
    return next(
        (own for own in lists.labels if own == wanted._replace(plant=wanted.plant or own.plant)), None
    )


def _tap(client: Client, chain: str, sent: str) -> list[str]:
    running, result = running_result(client, chain)
    try:
        tapping = Tapping.model_validate_json(sent)
        taps = tapping.taps(_lists(running, result))
    except (ValueError, OverflowError):
        raise InputError(
            "this is no tap on this plan; check the tablet's date, and reload the page"
        ) from None
    said = (take_back if tapping.takes_back else book)(client, result, taps)
    return [*said, risk] if (risk := client.replica_warning()) else said


@per_running_plan
def _lists(result: Result | CastResult) -> Lists:
    pick = result.number_to_show()
    return CastLists(result, pick) if isinstance(result, CastResult) else LineLists(result, pick)


ROUTES = [url(r"/plans/([^/]+)/floor", FloorPage, name="floor")]
