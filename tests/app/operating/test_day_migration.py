"""What release 0.2 stored of a date, under names, is tied to the right boxes and vans."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.app.server import run

pytestmark = pytest.mark.sqlite_only

# Blue broke down and Red took all. G1 then became H1, and was counted as missed under that id.
_HISTORY = """
INSERT INTO routing_app_handover (date, rest, vans_out, author, created_at, area_id, base_id)
SELECT '2026-12-21',
    json_set(json_remove(content, '$.routes[1]'), '$.routes[0].stops', json(:stops)),
    '["Blue"]', 'planner', '2026-12-21 07:00:00', 1, 1
FROM routing_app_planfile WHERE plan_id = 1;
UPDATE routing_app_postbox SET ref = 'H1' WHERE ref = 'G1';
INSERT INTO routing_app_boxchange
    (ref, action, before, after, username, source, batch, created_at, area_id)
VALUES ('H1', 'changed', '{"ref": "G1"}', '{"ref": "H1"}', '', '', hex(randomblob(16)),
    '2026-12-20 23:30:00', 1);
INSERT INTO routing_app_result (date, box, collection, van, verdict, area_id)
VALUES ('2026-12-14', 'H1', 1, 'Red', 'missed', 1), ('2026-12-14', 'G2', 1, 'Blue', 'missed', 1)
"""
_LOOK = """
import datetime, json
from django.core.management import call_command
call_command("migrate", verbosity=0)
from routing_app.day.calendar import Calendar
from routing_app.day.report import report
from routing_app.day.rounds import Day
from routing_app.models import Area
area, monday = Area.objects.get(), datetime.date(2026, 12, 14)
area.vans.filter(name="Red").update(name="Scarlet")
day = Day.on(Calendar(area), monday + datetime.timedelta(7))
lines = {by: [one[:5] for one in report(area, monday, monday, by)] for by in ("box", "van")}
holders = {box: van for (box, _), van in day.holders.items()}
print(json.dumps([list(day.broken), holders, lines]))
"""


def test_records_results_and_handovers(tmp_path):
    """A renamed box's two results become one, and the date keeps its breakdown and its rounds."""
    home = shutil.copytree(Path(__file__).parents[1] / "kept/0.2", tmp_path / "home")
    with closing(sqlite3.connect(home / "postround.sqlite3")) as database, database:
        [content] = database.execute("SELECT content FROM routing_app_planfile").fetchone()
        stops = [stop for route in json.loads(content)["routes"] for stop in route["stops"]]
        for statement in _HISTORY.split(";"):
            database.execute(statement, {"stops": json.dumps(stops)})
    printed = run("manage", "shell", "--no-imports", "-c", _LOOK, home=home)
    broken, holders, lines = json.loads(printed.splitlines()[-1])
    assert broken == ["Blue"]
    assert holders == dict.fromkeys(["H1", *(f"G{number}" for number in range(2, 9))], "Scarlet")
    assert lines["box"] == [["G2", 0, 0, 0, 1], ["H1", 1, 0, 0, 0]]
    assert lines["van"] == [["Blue", 0, 0, 0, 1], ["Scarlet", 1, 0, 0, 0]]
