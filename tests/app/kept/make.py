"""Makes the data folder that every later release must open: `python -m tests.app.kept.make`.

It is named after the present version. Never make that of a released version again.
"""

import json
import os
import shutil
from importlib.metadata import version
from pathlib import Path
from uuid import uuid4

import django

from tests.app.server import OFFLINE

PASSWORD = "kept for later releases"
JSON = "application/json"


def make(home):
    shutil.rmtree(home, ignore_errors=True)
    os.environ.update(OFFLINE, POSTROUND_HOME=str(home), POSTROUND_HOSTS="testserver")
    os.environ["DJANGO_SETTINGS_MODULE"] = "routing_app.settings"
    django.setup()

    from django.contrib.auth.models import Permission, User
    from django.core.management import call_command
    from django.db import connection
    from django.test import Client

    from routing_app.models import Token
    from tests.app.town import build_town, make_plan, work

    call_command("migrate", verbosity=0)
    user = User.objects.create_user("planner", password=PASSWORD)
    user.user_permissions.add(Permission.objects.get(codename="add_area"))
    token = Token.issue(user, "Kept")
    client = Client(headers={"Authorization": f"Bearer {token}"})
    client.force_login(user)
    town = build_town(client)
    area, box = f"/api/v1/areas/{town.pk}", town.boxes.first()
    changes = {"posted_times": "Mo-Fr 17:00", "load": 3, "vans": [town.vans.first().pk]}
    changes["version"] = box.version
    assert client.patch(f"{area}/boxes/{box.pk}", changes, JSON).status_code == 200
    _fill_the_day(client, town, area)
    work()
    plan = make_plan(client, town, day="mon")
    assert client.put(f"{area}/week/mon", {"plan": plan.pk}, JSON).status_code == 200
    record = {"key": str(uuid4()), "box": box.ref, "at": "2026-12-14T17:05:00+01:00"}
    record |= {"outcome": "emptied", "fill": 0.5}
    assert client.post(f"{area}/collections", record, JSON).status_code == 201

    kinds = "boxes", "depots", "vans", "plans", "traffic", "week", "dates"
    addresses = [area, *(f"{area}/{kind}" for kind in kinds), f"{area}/plans/{plan.pk}/result"]
    addresses.append(f"{area}/collections?date=2026-12-14")
    addresses += _review(client, area) + _real_work(client)
    answers = {address: client.get(address).json() for address in addresses}
    del answers[f"{area}/coverage"]["notes"]  # They are not stored, and may be worded anew.
    expected = {"password": PASSWORD, "token": token, "answers": answers}
    (home / "expected.json").write_text(json.dumps(expected) + "\n")
    client.logout()
    connection.cursor().execute("PRAGMA page_size = 1024").execute("PRAGMA journal_mode = DELETE")
    connection.cursor().execute("VACUUM")
    connection.close()
    (home / "secret-key").unlink()


def _fill_the_day(client, town, area):
    """A break, a split shift, dispatches, the area's own traffic, and a holiday."""
    box, depot, van = town.boxes.last(), town.depots.get(), town.vans.first()
    traffic = client.get(f"{area}/traffic").json()
    traffic["hours"]["mon"][17] = 2
    shifts = {"shift_start_seconds": 28_800, "shift_end_seconds": 39_600}
    changes = {
        f"boxes/{box.pk}": {"version": box.version, "address": "1 High Street", "priority": 1},
        f"depots/{depot.pk}": {"dispatch_seconds": [43_200, 68_400], "unload_seconds": 300},
        f"vans/{van.pk}": {"breaks": "10 min after 1 h", "later_shifts": "16:00-20:00", **shifts},
    }
    for address, values in changes.items():
        assert client.patch(f"{area}/{address}", values, JSON).status_code == 200
    assert client.put(f"{area}/traffic", traffic, JSON).status_code == 200
    assert client.put(f"{area}/dates/2099-12-25", {"runs_as": None}, JSON).status_code == 200


def _review(client, area):
    """A rule, a list of homes, and a proposal of each kind. Returns their addresses."""
    from tests.app.town import upload, work

    homes = upload("homes.csv", "lat,lon,homes\n45.0011,7.0016,10\n45.0011,7.0050,5\n")
    assert client.post(f"{area}/coverage/homes", {"file": homes}).status_code == 200
    rule = {"metres": 60, "on_foot": True, "late_from_seconds": 61_200, "late_share": 0.6}
    assert client.put(f"{area}/coverage/rule", rule, JSON).status_code == 200
    addresses = [f"{area}/{path}" for path in ("coverage", "coverage/rule", "proposals")]
    for kind, policy in (
        ("times", {"hold_late_rule": True}),
        ("boxes", {"protected_boxes": ["G1"]}),
    ):
        made = client.post(f"{area}/proposals/{kind}", policy | {"time_limit": 1}, JSON)
        addresses.append(f"{area}/proposals/{made.json()['id']}/result")
        work()
        assert client.get(addresses[-1]).status_code == 200
    return addresses


def _real_work(client):
    """A second area with a counter, a mail centre, pay, scans, and a scenario that is costed."""
    from tests.app.town import build_town, make_plan, upload, work

    def send(method, address, values):
        answer = getattr(client, method)(address, values, JSON)
        assert answer.status_code < 300, answer.text
        work()
        return answer.json()

    town = build_town(client)
    area, box, depot = f"/api/v1/areas/{town.pk}", town.boxes.first(), town.depots.get()
    counter = {"kind": "counter", "posted_times": "Mo-Fr 17:10-17:30", "load": 2}
    send("patch", f"{area}/boxes/{box.pk}", counter | {"version": box.version, "depot": depot.pk})
    centre = {"mail_centre": "Plant", "mail_centre_lat": 45.0022, "mail_centre_lon": 7.0045}
    send("patch", f"{area}/depots/{depot.pk}", centre | {"mail_centre_dispatch_seconds": [68_400]})
    for van in town.vans.all():
        send("patch", f"{area}/vans/{van.pk}", {"min_paid_seconds": 7200, "sign_on_seconds": 600})
    plan = f"{area}/plans/{(number := make_plan(client, town, day='mon', objective='cost').pk)}"
    send("put", f"{area}/week/mon", {"plan": number})
    send("patch", f"{plan}/rounds/{client.get(f'{plan}/rounds').json()[0]['key']}", {"name": "A1"})
    scans = upload("scans.csv", f"box,time\n{box.ref},2026-12-14 17:15\n")
    assert client.post(f"{area}/scan-imports", {"file": scans}).status_code == 202
    work()
    scenario = send("post", f"{area}/questions/scale-loads", {"name": "December", "factor": 2})
    other = f"/api/v1/areas/{scenario['id']}"
    send("post", f"{other}/costing", {"effort": "quick"})
    kinds = "boxes", "depots", "vans", "scan-imports", "scenarios", "costing"
    addresses = [f"{area}/{kind}" for kind in kinds] + [f"{plan}/result", f"{plan}/rounds"]
    return [*addresses, f"{area}/scenarios/{scenario['id']}/differences", f"{other}/costing"]


if __name__ == "__main__":
    make(Path(__file__).with_name(version("postround").rpartition(".")[0]))
