"""Makes the data folder that every later release must open: `python -m tests.app.kept.make`.

It is named after the present version. Never make that of a released version again.
"""

import json
import os
import shutil
from importlib.metadata import version
from pathlib import Path

import django

from tests.app.server import OFFLINE

PASSWORD = "kept for later releases"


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
    assert client.patch(f"{area}/boxes/{box.pk}", changes, "application/json").status_code == 200
    work()
    plan = make_plan(client, town, day="mon")

    lists = [f"{area}/{kind}" for kind in ("boxes", "depots", "vans", "plans")]
    addresses = [area, *lists, f"{area}/plans/{plan.pk}/result"]
    answers = {address: client.get(address).json() for address in addresses}
    expected = {"password": PASSWORD, "token": token, "answers": answers}
    (home / "expected.json").write_text(json.dumps(expected) + "\n")
    client.logout()
    connection.cursor().execute("PRAGMA page_size = 1024").execute("PRAGMA journal_mode = DELETE")
    connection.cursor().execute("VACUUM")
    connection.close()
    (home / "secret-key").unlink()


if __name__ == "__main__":
    make(Path(__file__).with_name(version("postround").rpartition(".")[0]))
