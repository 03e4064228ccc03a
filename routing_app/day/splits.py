"""The loads that a date's rounds split over several visits."""

from collections import defaultdict
from datetime import UTC, date, datetime
from typing import NamedTuple
from uuid import UUID

from routing_app.day.calendar import Calendar
from routing_app.day.stages import Stages
from routing_app.planning.shares import Share, by_collection


class Split(NamedTuple):
    """The shares of each of one box's collections, by the rounds that were drawn up at `since`."""

    since: datetime
    collections: list[list[Share]]


def splits_on(calendar: Calendar, when: date) -> dict[UUID, list[Split]]:
    splits = defaultdict(list)
    for stage in Stages(calendar, when).all:
        by_box = defaultdict(list)
        for shares in by_collection(stage.rounds.shares):
            by_box[stage.keys.boxes[shares[0].box]].append(shares)
        since = stage.event.created_at if stage.event else datetime.min.replace(tzinfo=UTC)
        for box, collections in by_box.items():
            splits[box].append(Split(since, collections))
    return splits
