"""The result of a costing whose parts are all planned."""

from collections import Counter
from functools import partial
from typing import Any

from routing_app.models import Costing, Part
from routing_app.planning import InputError, NamedRounds
from routing_app.review.costing.figures import WEEKS_A_YEAR, add_up, changed_vans, noise_between
from routing_app.review.costing.searching import overlooked, rounds_of
from routing_app.review.costing.telling import verdict
from routing_app.tasks.costing.boxes import with_prices
from routing_app.tasks.watching import watched


def result_of(costing: Costing) -> dict[str, Any]:
    """Raises InputError with the cause if a part has failed."""
    parts = list(costing.parts.all())
    for part in parts:
        if part.status != Part.Status.DONE:
            raise InputError(part.error)
    if {part.pk for part in parts} != {pk for day in costing.days.values() for pk in day}:
        raise InputError("A part of the week could not be planned. Cost the week again.")
    inputs = costing.frozen()
    result = costing.result | add_up(costing.outcomes(), inputs.vans, inputs.depots)
    result |= {"boxes": with_prices(costing), "against_live": None}
    if costing.live:
        result["against_live"] = _against(costing.live, costing, result)
        result["verdict"] = verdict(result, costing.live.result)
    return result


def _noises(job: Costing, live: Costing) -> dict[int, float]:
    """By part. Its own searches may agree by chance, so it tries the other week's rounds too."""
    noises = {part.pk: part.noise for week in (live, job) for part in week.parts.all()}
    for week, other in ((live, job), (job, live)):
        names, theirs = other.frozen().keys.carried_to(week.frozen().keys), other.outcomes()
        differing = {
            (part, tuple(other.days[day])): theirs[day].duties
            for day, parts in week.parts_by_day().items()
            for part in parts
            if day in theirs and part.pk not in other.days[day]
        }
        for (part, _), duties in differing.items():
            rounds = NamedRounds.of(rounds_of(duties, names.boxes, names.vans))
            own = part.road_map.network(), part.frozen().group, part.outcome()
            luck = watched(job, partial(overlooked, *own, rounds))
            noises[part.pk] = max(noises[part.pk], part.noise + luck)
    return noises


def _against(live: Costing, costing: Costing, result: dict[str, Any]) -> dict[str, Any]:
    noise = noise_between(live.days, costing.days, _noises(costing, live))
    more = round(result["week"]["cost"] - live.result["week"]["cost"], 2)
    before, keys = live.frozen(), costing.frozen().keys
    changed = changed_vans(live.outcomes(), costing.outcomes(), before.keys.renamed(keys).boxes)
    at_depot = Counter(van.depot.name for van in before.vans if van.name in changed)
    names = {key: name for name, key in keys.depots.items()}
    return {
        "week_cost": more,
        "year_cost": round(more * WEEKS_A_YEAR, 2),
        "noise": noise,
        "is_within_noise": 0 < noise >= abs(more),
        "changed_vans": [{"van": van, "days": days} for van, days in sorted(changed.items())],
        # Each live depot, with its name in the scenario unless it is closed there.
        "depots": [
            {"live": name, "name": names.get(key), "changed": at_depot[name]}
            for name, key in before.keys.depots.items()
        ],
    }
