"""A year of records: the report and the board, and many phones sending at once.

    python -m benchmarks.app.day [--map MAP.osm.pbf] [--database-url EMPTY_DATABASE]

One week's records are simulated, and copied into the weeks before it. The phones share out
today's stops, keep their connections open as browsers do, and send each tap twice. Exits with 1
unless every tap is stored exactly once.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from itertools import repeat
from pathlib import Path
from threading import Barrier
from typing import Any
from uuid import UUID, uuid4

import django
import numpy as np
import requests

from benchmarks.app.installation import DEMO_MAP, Installation, running
from benchmarks.tables import print_header, print_row

REPEATS = 7
PATIENCE_SECONDS = 60


class Phone:
    def __init__(self, address: str, van: int, secret: str) -> None:
        self.address, self.van = f"{address}/drive", van
        self.session = session = requests.Session()
        session.trust_env = False
        session.get(f"{self.address}/state/", timeout=PATIENCE_SECONDS)
        session.headers["X-CSRFToken"] = session.cookies["postround_csrf"]
        session.post(f"{self.address}/enter/", {"code": secret})
        self.round = session.get(f"{self.address}/round/").json()
        session.close()  # It connects again when all do.
        self.keys: list[str] = []
        self.seconds: list[float] = []
        self.failures = 0

    def drive(self, share: slice, start: Barrier) -> None:
        stops = [halt for halt in self.round["halts"] if halt["kind"] == "stop"][share]
        start.wait()
        for stop in stops:
            now = datetime.now(UTC).isoformat()
            tap = {name: stop[name] for name in ("box", "collection", "seal")}
            tap |= {"key": str(uuid4()), "round_date": self.round["date"], "at": now}
            self.keys.append(tap["key"])
            for _ in range(2):
                self._send(
                    {"van": self.van, "sent_at": now, "taps": [tap | {"outcome": "emptied"}]}
                )

    def _send(self, body: dict[str, Any]) -> None:
        began = time.perf_counter()
        try:
            answer = self.session.post(f"{self.address}/taps/", json=body, timeout=PATIENCE_SECONDS)
            self.failures += not answer.ok or any(answer.json()["refusals"])
        except requests.RequestException:
            self.failures += 1
        self.seconds.append(time.perf_counter() - began)


def fill(site: Installation, options: argparse.Namespace) -> Any:
    """An area with one plan in use on every day, and its past records."""
    path = site.add_area(options.map, options.boxes, options.vans, "Mo-Su 09:00")
    choices = {"day": "mon", "objective": "even", "effort": "quick", "lateness_minutes": 480}
    plan = site.api("POST", f"{path}/plans", json=choices)["id"]
    site.wait_for(f"{path}/plans/{plan}")
    site.api("PUT", f"{path}/week/mon", json={"plan": plan})

    os.environ.update(POSTROUND_HOME=str(site.home), DATABASE_URL=options.database_url)
    os.environ["DJANGO_SETTINGS_MODULE"] = "routing_app.settings"
    django.setup()
    from routing_app.day.simulating import simulate
    from routing_app.models import Area, PlanInUse, Record

    area = Area.objects.get()
    for day in ("tue", "wed", "thu", "fri", "sat", "sun"):
        PlanInUse.objects.create(area=area, day=day, plan_id=plan)
    simulate(area, 7)
    repeat_last_week(area.today(), options.weeks - 1)
    print(f"{Record.objects.count():,} records")
    return area


def repeat_last_week(today: date, times: int) -> None:
    """Copies its rows into earlier weeks, as judging each of a year's records takes minutes."""
    from django.db import connection, transaction

    def copied(name: str, value: Any, weeks: int) -> Any:
        if name == "key":
            return f"{weeks:013x}{UUID(str(value)).hex[13:]}"
        if name in ("id", "record_id"):
            return value + weeks * 10**9
        return value - timedelta(weeks=weeks) if isinstance(value, date) else value

    with transaction.atomic(), connection.cursor() as cursor:
        for table in ("routing_app_record", "routing_app_result"):
            cursor.execute(f"SELECT * FROM {table} WHERE date < %s", [today])
            names, rows = [column[0] for column in cursor.description], cursor.fetchall()
            insert = f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(names))})"
            for weeks in range(times, 0, -1):
                copies = [list(map(copied, names, row, repeat(weeks))) for row in rows]
                cursor.executemany(insert, copies)


def send_at_once(site: Installation, area: Any, count: int) -> bool:
    from routing_app.models import DriverCode, Record

    driven = area.plans.get().routes.values("van")
    vans = list(area.vans.filter(name__in=driven))
    phones, shares = [], []
    for number in range(count):
        turn, van = divmod(number, len(vans))
        secret = DriverCode.issue(vans[van], "benchmark")[1]
        phones.append(Phone(site.address, vans[van].pk, secret))
        shares.append(slice(turn, None, len(range(van, count, len(vans)))))
    began = time.perf_counter()
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(Phone.drive, phones, shares, [Barrier(count)] * count))
    taken = time.perf_counter() - began
    sent = Counter(key for phone in phones for key in phone.keys)
    stored = Counter(map(str, Record.objects.filter(source="phone").values_list("key", flat=True)))
    seconds = [one for phone in phones for one in phone.seconds]
    failures = sum(phone.failures for phone in phones)
    for phone in phones:
        phone.session.close()
    print(
        f"\n{count} phones sent {sent.total():,} taps twice in {taken:.1f} s: {stored.total():,} "
        f"stored, {(sent - stored).total()} lost, {failures} requests failed. The median answer "
        f"took {np.median(seconds):.2f} s, and the slowest {max(seconds):.2f} s.\n"
    )
    return stored == sent and not failures


def time_pages(site: Installation, pages: dict[str, str]) -> None:
    print_header("request", "first ms", "median ms", "slowest ms")
    for what, path in pages.items():
        times = []
        for _ in range(REPEATS):
            began = time.perf_counter()
            site.session.get(site.address + path).raise_for_status()
            times.append(1000 * (time.perf_counter() - began))
        print_row(what, *(f"{one:.0f}" for one in (times[0], np.median(times), max(times))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--database-url", default="")
    for name, usual in {"boxes": 1000, "vans": 25, "weeks": 53, "phones": 200}.items():
        parser.add_argument(f"--{name}", type=int, default=usual)
    options = parser.parse_args()
    with running(options.database_url) as site:
        area = fill(site, options)
        path = f"/areas/{area.pk}"
        pages = {
            "the board": f"{path}/today/",
            **{f"a month by {by}": f"{path}/records/report/?by={by}" for by in ("box", "van")},
            "a date's records": f"{path}/records/",
            "a box's records": f"{path}/records/?box=B1",
            "the week": f"{path}/week/",
            "the proposals": f"{path}/records/lessons/?full_load=1",
        }
        time_pages(site, pages)
        is_whole = send_at_once(site, area, options.phones)
        time_pages(site, {"the board, with every stop made": pages["the board"]})
    sys.exit(0 if is_whole else 1)


if __name__ == "__main__":
    main()
