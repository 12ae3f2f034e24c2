"""What the floor has tapped, as the progress of the next replan."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from precast_workers.files.options import Notify
from precast_workers.jobs.kinds import CastResult, Result

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client


def with_bookings(
    client: "Client", result: Result | CastResult, request: Mapping[str, Any], notify: Notify
) -> dict[str, Any]:
    return dict(request)
