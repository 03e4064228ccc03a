"""Reads a plan.json as its drivers would, and checks it against the rules. It shares no code."""

from itertools import pairwise

DAY = 86_400


def audit(content, boxes, vans):
    """For plans of one day with no night shift. Raises AssertionError at the first broken rule."""
    boxes, vans = {box.id: box for box in boxes}, {van.name: van for van in vans}
    for route in content["routes"]:
        van = vans[route["van"]]
        _check_clock(route)
        _check_shifts(route, van)
        _check_breaks(route, van)
        _check_trips(route, van, boxes)
        _check_dispatches(route, van, boxes, vans.values())
        assert van.range_km is None or route["metres"] <= van.range_km * 1000 + len(route["stops"])


def _spans(entries):
    return [(entry["seconds"], entry["end_seconds"]) for entry in entries]


def _work(route):
    emptying = [(s["seconds"], s["seconds"] + s["service_seconds"]) for s in route["stops"]]
    return emptying + _spans(route["depot_calls"])


def _check_clock(route):
    """Nothing overlaps, and between two stops there is time for the drive and all else."""
    halts = sorted(_work(route) + _spans(route["breaks"]))
    assert all(a[1] <= b[0] for a, b in pairwise(halts))
    left = route["start_seconds"]
    for stop in route["stops"]:
        between = sum(b - a for a, b in halts if left <= a and b <= stop["seconds"] and a < b)
        assert left + between + stop["drive_seconds"] <= stop["seconds"]
        if stop["posted_seconds"] is not None:
            assert 0 <= stop["seconds"] - stop["posted_seconds"] <= 3600
        left = stop["seconds"] + stop["service_seconds"]
    assert left <= route["end_seconds"]


def _parts(route):
    rests = _spans(call for call in route["depot_calls"] if call["between_shifts"])
    times = [route["start_seconds"], *(time for rest in rests for time in rest)]
    return list(zip(times[::2], [*times[1::2], route["end_seconds"]], strict=True))


def _check_shifts(route, van):
    shifts = [(van.shift_start_seconds or 0, van.shift_end_seconds or 2 * DAY), *van.later_shifts]
    parts = _parts(route)
    assert all(any(a <= start and end <= b for a, b in shifts) for start, end in parts)
    assert sum(end - start for start, end in parts) == route["duration_seconds"]
    assert route["duration_seconds"] <= (van.max_shift_seconds or 2 * DAY)


def _check_breaks(route, van):
    for start, end in _parts(route):
        taken = [(a, b) for a, b in _spans(route["breaks"]) if start <= a and b <= end]
        for wanted in van.breaks:
            opens = wanted.earliest_seconds or start
            closes = wanted.latest_seconds or start + wanted.after_seconds
            is_needed = end > closes and (wanted.after_seconds or start < opens + wanted.seconds)
            fits = (opens <= a <= closes and b - a == wanted.seconds for a, b in taken)
            assert not is_needed or any(fits)


def _check_trips(route, van, boxes):
    ends = [(call["position"], call["seconds"]) for call in route["depot_calls"]]
    ends.append((len(route["stops"]), None if route["ends_at_last_box"] else route["end_seconds"]))
    first = 0
    for last, arrival in ends:
        trip = [boxes[stop["box_id"]] for stop in route["stops"][first:last]]
        assert van.capacity is None or sum(box.load for box in trip) <= van.capacity
        for box in trip:
            assert box.dispatch_seconds is None or arrival <= box.dispatch_seconds
        first = last


def _check_dispatches(route, van, boxes, vans):
    """Mail is in by its dispatch, at a place from which that leaves. None passes a mail centre."""
    leaving = {}
    for depot in (one for each in vans for one in (each.depot, each.last_depot)):
        leaving[depot.name] = depot.dispatch_seconds
        leaving[depot.mail_centre] = depot.mail_centre_dispatch_seconds
    ends = [(call["position"], call["depot"], call["seconds"]) for call in route["depot_calls"]]
    ends.append((len(route["stops"]), van.last_depot.name, route["end_seconds"]))
    for at, stop in enumerate(route["stops"]):
        box, due = boxes[stop["box_id"]], stop["dispatch_seconds"]
        place, arrival = next((place, time) for position, place, time in ends if position > at)
        assert box.depot in ("", van.depot.name)
        assert van.last_depot.mail_centre in ("", place)
        assert due is None or arrival <= due
        assert due in (None, box.dispatch_seconds, *leaving[place])
