"""Mail that misses its dispatch. It is judged where its own van hands it in."""

from collections.abc import Iterator

from gtsp_core import Schedule
from routing_app.planning.plan import Breach
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.deadlines import dispatch_of, on_time_until
from routing_app.wording import time_of_day


def late_mail(day: DayProblem, index: int, schedule: Schedule) -> Iterator[Breach]:
    van, weekday = day.fleet.vans[index], day.options.day
    place = van.last_depot.mail_depot
    arrivals = [(call.position, call.arrival) for call in schedule.calls]
    arrivals += [(rest.position, rest.start) for rest in schedule.rests]
    arrivals.append((len(schedule.visits), schedule.end))
    stranded = {broken.cluster for broken in schedule.breaches if broken.kind == "no_arc"}
    for at, visit in enumerate(schedule.visits):
        if day.problem.clusters[visit.cluster].due is None:
            continue
        collection = day.collections[visit.cluster]
        box = collection.box.id
        latest = on_time_until(collection, day.fleet, day.options.lateness_seconds)
        due = dispatch_of(collection, day.fleet, latest, place)
        arrival = min(time for position, time in arrivals if position > at)
        if visit.cluster in stranded:
            message = f"{van.name} ends at its last box, so the mail of box {box} reaches no depot"
        elif due is None:
            message = f"The mail of box {box} goes to {place.name}, which has no dispatch for it"
        elif arrival > due:
            where = f"at {place.name}" if van.last_depot.mail_centre else "in"
            late, leaves = time_of_day(arrival, weekday, round_up=True), time_of_day(due, weekday)
            message = f"The mail of box {box} is {where} at {late}, after its dispatch at {leaves}"
        else:
            continue
        yield Breach("dispatch", van.name, box, message)
