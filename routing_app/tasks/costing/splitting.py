"""Finding or making the part for each piece of a week's work."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.db import transaction

from routing_app.models import Costing, Coverage, Part, Scenario
from routing_app.models.costing import PartInputs
from routing_app.planning import Abandoned, InputError
from routing_app.review.costing.figures import nearest_depot
from routing_app.review.costing.parts import Work, split_week
from routing_app.review.costing.searching import LivePart, Start, rounds_of
from routing_app.tasks.costing.boxes import boxes_of
from routing_app.tasks.costing.reading import Week, plan_for


def split(costing: Costing, week: Week, enqueue: Callable[[int], Any]) -> None:
    """Store the costing's parts, and `enqueue` those that are new.

    A scenario takes the live area's part of that day wherever its work is the same.
    """
    works = split_week(week.road_map.network(), week.days, week.inputs.vans)
    live = costing.live
    live_days = live.parts_by_day() if live else {}
    # Alike work that starts from other live rounds is planned apart, so that those can stay.
    known: dict[tuple[Part, ...], dict[str, Part]] = {}
    days = {}
    for day, pieces in works.items():
        theirs = live_days.get(day, [])
        by_work = known.setdefault(tuple(theirs), {part.work: part for part in theirs})
        if new := [work for work in pieces if work.digest not in by_work]:
            start = _start_from(live, theirs, week) if live else _rounds_in_use(day, week)
            by_work |= {work.digest: _part(costing, week, work, start, theirs) for work in new}
        days[day] = [by_work[work.digest] for work in pieces]
    found: dict[str, Any] = {
        "boxes": boxes_of(costing, week),
        "coverage": _coverage(costing, week),
        "in_use_cost": _cost_in_use(week, works),
    }
    if live:
        ahead = Scenario.objects.get(area=costing.area).compared().reversed().taken
        found["is_behind"] = any(ahead.values())
    wanted = {part.digest: part for parts in days.values() for part in parts}
    with transaction.atomic():
        area = costing.area.live_area
        area.lock()
        stored = Part.objects.filter(area=area, digest__in=wanted)
        stored.filter(status=Part.Status.FAILED).only("pk").delete()
        pks = dict(stored.values_list("digest", "pk"))
        made = Part.objects.bulk_create(one for one in wanted.values() if one.digest not in pks)
        pks |= {part.digest: part.pk for part in made}
        if not costing.report(
            "Planning the week",
            0,
            road_map=week.road_map,
            revision=week.revision,
            basis=week.basis,
            inputs=week.inputs.to_json(),
            days={day: [pks[part.digest] for part in parts] for day, parts in days.items()},
            result=costing.result | found,
        ):
            raise Abandoned
        costing.parts.set(pks.values())
        for part in made:
            enqueue(part.pk)


def _part(costing: Costing, week: Week, work: Work, start: Start, theirs: list[Part]) -> Part:
    """`theirs` are the live area's parts of that day, if this is a scenario's."""
    ids, live = {box.id for box in work.group.boxes}, {}
    own = _with_some_of(ids, start)
    if costing.live:
        then = week.inputs.keys.carried_to(costing.live.frozen().keys)
        boxes, vans = ({a: b for a, b in of.items() if a != b} for of in (then.boxes, then.vans))
        ids = {then.boxes[box] for box in ids}
        for part in theirs:
            if _with_some_of(ids, rounds := rounds_of(part.outcome().duties, {}, {})):
                live[part.digest] = LivePart(part.frozen().group, rounds, boxes, vans)
    identity = repr((work.digest, week.road_map.pk, own, list(live)))
    return Part(
        area=costing.area.live_area,
        road_map=week.road_map,
        work=work.digest,
        digest=hashlib.sha256(identity.encode()).hexdigest(),
        inputs=PartInputs(work.group, own, list(live.values())).to_json(),
    )


def _with_some_of(ids: set[str], rounds: Start) -> Start:
    return [one for one in rounds if any(box in ids for box, _ in one[1])]


def _rounds_in_use(day: str, week: Week) -> Start:
    plan = plan_for(day, week.in_use)
    rounds: list[Any] = plan.rounds(week.inputs.keys) if plan else []
    return [(van, stops, name or van) for van, stops, name, _ in rounds]


def _start_from(live: Costing, parts: list[Part], week: Week) -> Start:
    """The rounds of these live parts, by the scenario's names."""
    now = live.frozen().keys.carried_to(week.inputs.keys)
    return rounds_of((duty for one in parts for duty in one.outcome().duties), now.boxes, now.vans)


def _coverage(costing: Costing, week: Week) -> dict[str, Any]:
    """The shares of homes with a box nearby, and with a late one. None where that is not known."""
    try:
        survey = Coverage.of(costing.area).survey(week.road_map)
    except InputError:
        return {"overall": None, "late": None}
    depots, own = list(dict.fromkeys(van.depot for van in week.inputs.vans)), defaultdict(list)
    for box in week.boxes:
        own[box.depot or nearest_depot(depots, box)].append(box)
    found = survey.measure(week.boxes)
    shares = {name: found[name] and round(found[name]["share"], 4) for name in ("overall", "late")}
    return shares | {"depots": survey.shares_by(own)}


def _cost_in_use(week: Week, works: dict[str, list[Work]]) -> float | None:
    """Of the rounds as they are driven, if each day has a plan in use that is up to date."""
    plans = [week.in_use.get(day) for day, pieces in works.items() if pieces]
    costs = [plan.cost for plan in plans if plan and not plan.is_out_of_date]
    return round(sum(costs), 2) if plans and len(costs) == len(plans) else None
