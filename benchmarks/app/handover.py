"""Time the board's one action, and count how much it disturbs, on Monday's rounds of real boxes.

    python -m benchmarks.app.handover --map ../shared/data/maps/portland.osm.pbf \\
        --boxes ../shared/data/boxes/portland.geojson --depot 45.5279,-122.6797

Every van has kept to its plan until the hour of each case, except the one that has most stops left.
Another process makes the plan, so the first case also pays for loading the map and the planner.
"""

import argparse
import os
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from unittest.mock import patch

import django

from benchmarks.app.installation import Installation, running

COLUMNS = (
    *("hour", "the van is", "stops left", "time (processor)"),
    *("its stops moved", "others' moved", "at risk", "dropped"),
)
# The hour, and the minutes that the van is behind. None: it has broken down.
CASES = [(9.0, None), (9.0, None), (13.25, None), (17.25, None), (17.5, 25), (17.9, 45)]


def prepare(installation: Installation, arguments: argparse.Namespace) -> None:
    api, files = installation.api, {"map_file": (arguments.map.name, arguments.map.read_bytes())}
    area = f"/areas/{api('POST', '/areas', data={'name': 'Test'}, files=files)['id']}"
    installation.wait_for(area, "newest_map")
    lat, lon = map(float, arguments.depot.split(","))
    depot = api("POST", f"{area}/depots", json={"name": "Depot", "lat": lat, "lon": lon})
    for number in range(1, arguments.vans + 1):
        api("POST", f"{area}/vans", json={"name": f"Van {number}", "depot": depot["id"]})
    boxes = {"file": (arguments.boxes.name, arguments.boxes.read_bytes())}
    installation.session.post(f"{installation.address}{area}/boxes/import/", files=boxes)
    plan = api(
        "POST",
        f"{area}/plans",
        json={"name": "Monday", "day": "mon", "objective": "even", "time_limit": 10},
    )
    installation.wait_for(f"{area}/plans/{plan['id']}")
    api("PUT", f"{area}/week/mon", json={"plan": plan["id"]})


def run_case(hour: float, behind: int | None) -> list[Any]:
    from django.contrib.auth.models import User
    from django.test import Client

    from routing_app.day.calendar import Calendar
    from routing_app.day.recording import Entry, key_for, store_records
    from routing_app.day.rounds import Day
    from routing_app.models import Area, Sharing
    from routing_app.tasks.day import share_rounds

    calendar, now = Calendar(area := Area.objects.get()), round(hour * 3600)
    monday: date = area.next_date("mon") + timedelta(7)
    day = Day.on(calendar, monday)
    routes = day.present.routes
    van = max(routes, key=lambda route: sum(stop.seconds > now for stop in route.stops)).van
    moment = calendar.moment(monday, now) + timedelta(microseconds=time.time() % 1 * 1e5)
    with patch("django.utils.timezone.now", lambda: moment):
        entries = [
            Entry(key_for(stop.box, stop.collection), stop.box, calendar.moment(monday, done))
            for route in routes
            for stop in route.stops
            if (done := stop.seconds + stop.service_seconds)
            < now - 60 * (behind or 0) * (route.van == van)
        ]
        store_records(area, entries, "benchmark", "simulated")
        client, board = Client(SERVER_NAME="localhost"), f"/areas/{area.pk}/today/"
        client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
        before = late_count(calendar, monday)
        began, used = time.perf_counter(), time.process_time()
        client.post(f"{board}share/", {"version": day.version, "broken": [] if behind else [van]})
        share_rounds.call(Sharing.objects.latest("pk").pk)
        seconds, processor = time.perf_counter() - began, time.process_time() - used
        after = late_count(calendar, monday)
        shared = Day.on(calendar, monday)
    assert shared.stages.all[-1].event
    rest = shared.stages.all[-1].rounds
    others = [change for change in rest.changes if change.van != van]
    return [
        f"{now // 3600:02}:{now // 60 % 60:02}",
        f"{behind} min behind" if behind else "broken down",
        len(day.holders) - len(entries),
        f"{seconds:.1f} s ({processor:.1f} s)",
        sum(len(change.lost) for change in rest.changes if change.van == van),
        sum(len(change.lost) + len(change.reordered) for change in others),
        f"{before} to {after}",
        len(rest.unserved),
    ]


def late_count(calendar: Any, when: date) -> int:
    from routing_app.day.progress import DayProgress
    from routing_app.day.rounds import Day

    return sum(len(van.late_stops()) for van in DayProgress(Day.on(calendar, when)).vans)


def measure(home: Path) -> None:
    os.environ.update(POSTROUND_HOME=str(home), DJANGO_SETTINGS_MODULE="routing_app.settings")
    os.environ["DATABASE_URL"] = ""
    django.setup()
    from django.db import transaction
    from django.urls import reverse

    reverse("areas")  # A running server has imported its views.
    print("|", " | ".join(COLUMNS), "|")
    print("| --- " * len(COLUMNS) + "|")
    for case in CASES:
        with transaction.atomic():
            print("|", " | ".join(map(str, run_case(*case))), "|", flush=True)
            transaction.set_rollback(True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", type=Path, required=True)
    parser.add_argument("--boxes", type=Path, required=True)
    parser.add_argument("--depot", required=True, metavar="LAT,LON")
    parser.add_argument("--vans", type=int, default=10)
    arguments = parser.parse_args()
    with running() as installation:
        prepare(installation, arguments)
        measure(installation.home)


if __name__ == "__main__":
    main()
