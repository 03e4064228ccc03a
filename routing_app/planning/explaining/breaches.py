"""The rules that a van's schedule breaks."""

from collections.abc import Iterator

from gtsp_core import Breach as EngineBreach
from gtsp_core import Schedule
from routing_app.planning.explaining.late_mail import late_mail
from routing_app.planning.explaining.timed_roads import hours_breaches
from routing_app.planning.inputs import Van
from routing_app.planning.plan import Breach
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.deadlines import on_time_until
from routing_app.wording import DAY_SECONDS, UNITS, span, time_of_day


def breaches_of(day: DayProblem, index: int, schedule: Schedule) -> Iterator[Breach]:
    """`index` is the van's place among the problem's vehicles."""
    van = day.fleet.vans[index]
    for broken in schedule.breaches:
        if broken.cluster is None:
            yield Breach(broken.kind, van.name, "", f"{van.name} {_of_round(day, van, broken)}")
        else:
            box = day.collections[broken.cluster].box.id
            if not _is_judged_apart(day, index, broken, broken.cluster):
                kind, message = _of_stop(day, van, broken, broken.cluster)
                yield Breach(kind, van.name, box, message)
    yield from late_mail(day, index, schedule)
    yield from hours_breaches(day, index, schedule)


def _is_judged_apart(day: DayProblem, van: int, broken: EngineBreach, cluster: int) -> bool:
    """Road hours and dispatches are judged as this van meets them, not as the search had them."""
    collection = day.collections[cluster]
    if broken.kind == "no_vehicle":
        return van in collection.vans
    if broken.kind != "window" or not collection.hours:
        return broken.kind in ("due", "no_arc")
    latest = on_time_until(collection, day.fleet, day.options.lateness_seconds)
    return latest is None or broken.needed <= latest


def deadline(van: Van, limit: int) -> str:
    """What it is that makes `limit` the time by which a van must be back."""
    cutoff = van.last_depot.cutoff_seconds
    if cutoff is not None and not van.ends_at_last_box and (limit - cutoff) % DAY_SECONDS == 0:
        return f"the cut-off at {van.last_depot.name}"
    return "the end of its shift"


def _of_stop(day: DayProblem, van: Van, broken: EngineBreach, cluster: int) -> tuple[str, str]:
    collection, weekday = day.collections[cluster], day.options.day
    box = collection.box.id
    if broken.kind == "no_vehicle":
        depot = collection.box.depot
        whose = f", which belongs to {depot}" if depot not in ("", van.depot.name) else ""
        return "not_allowed", f"{van.name} may not serve box {box}{whose}"
    posted, emptied = (time_of_day(one, weekday) for one in (collection.posted or 0, broken.needed))
    late = span(broken.needed - broken.limit)
    if window := collection.box.window(weekday, collection.posted or 0):
        return "late", f"Box {box}, open {window}, is reached at {emptied}: {late} after it closes"
    return "late", f"Box {box}, posted {posted}, is emptied at {emptied}: {late} later than allowed"


def _of_round(day: DayProblem, van: Van, broken: EngineBreach) -> str:
    needed, limit, weekday = broken.needed, broken.limit, day.options.day
    if broken.kind == "load":
        return f"carries {day.loads.amount(needed):.12g}, and holds {day.loads.amount(limit):.12g}"
    if broken.kind == "return":
        back, latest = time_of_day(needed, weekday, round_up=True), time_of_day(limit, weekday)
        verb = "finishes" if van.ends_at_last_box else "is back"
        return f"{verb} at {back}, after {latest} ({deadline(van, limit)})"
    if broken.kind == "due":
        back, dispatch = time_of_day(needed, weekday, round_up=True), time_of_day(limit, weekday)
        return f"is in with the mail that it carries at {back}, after its dispatch at {dispatch}"
    if broken.kind == "no_arc":
        return "ends at its last box, so the mail that it carries reaches no depot"
    if broken.kind == "duration":
        return f"is out for {span(needed)}, and its shift is limited to {span(limit)}"
    if broken.kind == "distance":
        units, range_metres = UNITS[day.options.units], 1000 * (van.range_km or 0)
        return f"drives {units.needed(needed)}, and has a range of {units.limit(range_metres)}"
    return f"has its break {span(needed - limit)} too late"
