"""Finding or making the part for each piece of a week's work."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.db import transaction

from routing_app.models import Costing, Coverage, Part, Scenario
from routing_app.models.costing import PartInputs, Start
from routing_app.planning import Abandoned, InputError
from routing_app.review.costing.figures import nearest_depot
from routing_app.review.costing.parts import Work, split_week
from routing_app.tasks.costing.boxes import boxes_of
from routing_app.tasks.costing.reading import Week, plan_for


def split(costing: Costing, week: Week, enqueue: Callable[[int], Any]) -> None:
    """Store the costing's parts, and `enqueue` those that are new.

    A scenario takes the live area's part wherever its work is the same.
    """
    works = split_week(week.road_map.network(), week.days, week.inputs.vans)
    live = costing.live
    by_work = {part.work: part for part in live.parts.all()} if live else {}
    for day, pieces in works.items():
        if new := [work for work in pieces if work.digest not in by_work]:
            start = start_from(live, day, week) if live else _rounds_in_use(day, week)
            for work in new:
                by_work[work.digest] = _part(costing, week, work, start)
    found: dict[str, Any] = {
        "boxes": boxes_of(costing, week),
        "coverage": _coverage(costing, week),
        "in_use_cost": _cost_in_use(week, works),
    }
    if live:
        ahead = Scenario.objects.get(area=costing.area).compared().reversed().taken
        found["is_behind"] = any(ahead.values())
    wanted = {work.digest: by_work[work.digest] for pieces in works.values() for work in pieces}
    with transaction.atomic():
        area = costing.area.live_area
        area.lock()
        stored = Part.objects.filter(area=area, digest__in=[p.digest for p in wanted.values()])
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
            days={day: [pks[wanted[w.digest].digest] for w in works[day]] for day in works},
            result=costing.result | found,
        ):
            raise Abandoned
        costing.parts.set(pks.values())
        for part in made:
            enqueue(part.pk)


def _part(costing: Costing, week: Week, work: Work, start: Start) -> Part:
    ids = {box.id for box in work.group.boxes}
    own = [one for one in start if any(box in ids for box, _ in one[1])]
    settles = costing.live is None or not own
    identity = repr((work.digest, week.road_map.pk, own, settles))
    return Part(
        area=costing.area.live_area,
        road_map=week.road_map,
        work=work.digest,
        digest=hashlib.sha256(identity.encode()).hexdigest(),
        inputs=PartInputs(work.group, own, settles).to_json(),
    )


def _rounds_in_use(day: str, week: Week) -> Start:
    plan = plan_for(day, week.in_use)
    rounds: list[Any] = plan.rounds(week.inputs.keys) if plan else []
    return [(van, stops, name or van) for van, stops, name, _ in rounds]


def start_from(live: Costing, day: str, week: Week) -> Start:
    """The rounds from which the live area's day was costed, by the scenario's names."""
    now = live.frozen().keys.carried_to(week.inputs.keys)
    return [
        (now.vans[van], [(now.boxes[box], number) for box, number in stops], name)
        for part in live.parts.filter(pk__in=live.days.get(day, ())).order_by("pk")
        for van, stops, name in part.settled
    ]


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
