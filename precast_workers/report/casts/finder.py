"""Each piece in a row, for the report's search."""

from collections.abc import Iterator

from precast_workers.report.casts.summary import Summary

HEADINGS = ("Mark", "Project", "Cast", "Carrier", "Ready", "Load", "Arrives")
_NOT_CAST = {"hold": "on hold", "stock": "in stock"}


def piece_rows(summary: Summary) -> Iterator[dict[str, object]]:
    """In the order of their casts. The `cells` go under `HEADINGS`."""
    schedule, instance = summary.schedule, summary.instance
    failed = instance.history.failed if instance.history else {}
    deliveries = {p.id: own for own in schedule.deliveries for p in own.load.pieces if p.id not in failed}
    cast = [piece for pour in sorted(schedule.pours, key=lambda own: own.cast.date) for piece in pour.pieces]
    for piece in (*cast, *(own for own in instance.components if own.id not in schedule.pour_of)):
        made = [_NOT_CAST.get(piece.status, piece.status), "", ""]
        if pour := schedule.pour_of.get(piece.id):
            carrier = f"{pour.cast.carrier} {pour.cast.number}" if pour.carrier else "own mould"
            made = [
                summary.day(pour.cast.date),
                carrier + f", {pour.cast.plant}" * (len(instance.plants) > 1),
                "failed" if piece.id in failed else summary.day(schedule.ready(piece)),
            ]
        delivery = deliveries.get(piece.id)
        sent = [piece.load or "", summary.day(delivery.arrives) if delivery else ""]
        yield {"id": piece.id, "mark": piece.mark, "cells": [piece.mark, piece.project or "", *made, *sent]}
