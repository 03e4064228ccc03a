"""The home page of a manager of many areas.

    python -m benchmarks.app.home [--map MAP.osm.pbf] [--database-url EMPTY_DATABASE]

One area is planned and driven in simulation, and its rows are then copied for the others: boxes,
vans, a plan in use on each day, and records. Exits with 1 unless the page takes as many queries
for all the areas as for two.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.app.day import REPEATS, fill, time_pages
from benchmarks.app.installation import DEMO_MAP, running

_OF_A_PLAN = "Plan", "PlanFile", "Route"
_OF_AN_AREA = "Area", "Depot", "Van", "PostBox", "BoxChange", "Logbook", "Record", "Result"


def copy_rows(names: Iterable[str], step: int, copies: int) -> None:
    """Each copy of these models' rows has ids that are `step` higher, and refers to its own."""
    from django.apps import apps
    from django.db import connection, transaction

    models = [apps.get_model("routing_app", name) for name in names]
    quoted = connection.ops.quote_name
    for shift in range(step, step * (copies + 1), step):
        with transaction.atomic(), connection.cursor() as cursor:
            for meta in (model._meta for model in models):
                fields, table = meta.concrete_fields, quoted(meta.db_table)
                cells = (
                    quoted(one.column)
                    + f" + {shift}" * (one.primary_key or one.related_model in models)
                    for one in fields
                )
                cursor.execute(
                    f"INSERT INTO {table} ({', '.join(quoted(one.column) for one in fields)}) "
                    f"SELECT {', '.join(cells)} FROM {table} WHERE {meta.pk.column} < {step}"
                )


def multiply(first: Any, count: int) -> Any:
    """Returns the manager, who has a role in each area and is no superuser."""
    from django.contrib.auth.models import User

    from routing_app.models import Area, Grant, PlanInUse, Record, Role

    copy_rows(_OF_A_PLAN, 10**6, 6)
    for number, use in enumerate(PlanInUse.objects.filter(area=first)):
        use.plan_id += number * 10**6
        use.save()
    copy_rows((*_OF_AN_AREA, *_OF_A_PLAN, "PlanInUse"), 10**11, count - 1)
    User.objects.update(is_superuser=False)
    manager = User.objects.get()
    for number, area in enumerate(Area.objects.order_by("pk"), start=1):
        Area.objects.filter(pk=area.pk).update(name=f"Area {number:03}")
        Grant.objects.update_or_create(area=area, user=manager, defaults={"role": Role.PLANNER})
    print(f"{count} areas, with {Record.objects.count():,} records")
    return manager


def measure(manager: Any) -> tuple[int, float]:
    """The view's queries, and the median of its processor time in ms."""
    from django.db import connection
    from django.test import RequestFactory
    from django.test.utils import CaptureQueriesContext

    from routing_app.views.areas import home

    request, times = RequestFactory().get("/"), []
    request.user = manager
    for _ in range(REPEATS):
        began = time.process_time()
        with CaptureQueriesContext(connection) as queries:
            home.index(request)
        times.append(1000 * (time.process_time() - began))
    return len(queries), float(np.median(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--database-url", default="")
    for name, usual in {"areas": 200, "boxes": 150, "vans": 4, "weeks": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=usual)
    options = parser.parse_args()
    with running(options.database_url) as site:
        manager = multiply(fill(site, options), options.areas)
        from routing_app.day.outlooks import renew
        from routing_app.models import Area, Grant

        began = time.process_time()
        renew(Area.objects.all(), math.inf)
        print(f"Renewing the outlooks took {time.process_time() - began:.1f} s of processor.\n")
        time_pages(site, {"the home page": "/", "sorted by risk": "/?sort=-risks"})
        queries, spent = measure(manager)
        Grant.objects.exclude(area__in=Area.objects.values("pk")[:2]).delete()
        for_two, _ = measure(manager)
    print(f"\nThe view takes {spent:.0f} ms of processor and {queries} queries; {for_two} for two.")
    sys.exit(queries != for_two)


if __name__ == "__main__":
    main()
