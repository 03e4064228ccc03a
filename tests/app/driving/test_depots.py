"""Boxes that belong to depots, and a mail centre, from the lists to the board and the report."""

import csv
import io

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from routing_app.models import Token
from tests.app.driving.office import act, alone, board, progress_of, share
from tests.app.driving.phone import Phone
from tests.app.town import ask, selection, submit, upload, url, words

pytestmark = pytest.mark.sqlite_only

FLEET = """name,depot,depot_lat,depot_lon,mail_centre,mail_centre_lat,mail_centre_lon,\
mail_centre_dispatches,mail_centre_unload
Red,{yard},,,Plant,45.002,7.004,"10:00, 18:00",5
Blue,Hub,45.001,7.002,Plant,,,,
"""


@pytest.fixture
def region(planner, town):
    """Red has G1 to G4, and Blue has the others. Both depots send their mail to the plant."""
    yard = town.depots.get()
    fleet = upload("fleet.csv", FLEET.format(yard=yard))
    submit(planner, url("van-import", town), {"file": fleet, "depot": yard.pk})
    rows = [
        f"{box.ref},{box.lat},{box.lon},{yard if box.ref < 'G5' else 'HUB'}"
        for box in town.boxes.all()
    ]
    boxes = upload("boxes.csv", "\n".join(["id,lat,lon,Depot", *rows]))
    submit(planner, url("box-import", town), {"file": boxes})
    return yard, town.depots.get(name="Hub")


def test_depots_share_a_mail_centre_and_keep_their_boxes(planner, town, region):
    """One row describes the centre, one edit changes it, and a rename loses no box or undo."""
    yard, hub = region
    assert (hub.mail_centre_lat, hub.mail_centre_unload_seconds) == (45.002, 300)
    program = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(), 'T')}"})
    api = f"/api/v1/areas/{town.pk}"

    def patch(path, **values):
        return program.patch(f"{api}/{path}", values, "application/json")

    patch(f"depots/{hub.pk}", name="North", mail_centre_dispatch_seconds=[68_400])
    assert town.depots.get(pk=yard.pk).mail_centre_dispatch_seconds == [68_400]
    listed = program.get(f"{api}/boxes?depot={hub.pk}").json()["items"]
    assert [(box["ref"], box["depot"]) for box in listed] == [(f"G{n}", hub.pk) for n in "5678"]
    assert town.box_changes.filter(after__depot="North").count() == 4
    assert "First give its boxes" in program.delete(f"{api}/depots/{hub.pk}").json()["detail"]
    box = listed[0]
    assert patch(f"boxes/{box['id']}", version=box["version"], depot=None).json()["depot"] is None
    assert patch(f"depots/{hub.pk}", mail_centre="").json()["mail_centre_lat"] is None
    assert patch(f"depots/{hub.pk}", mail_centre="Plant").json()["mail_centre_lat"] == 45.002
    assert patch(f"depots/{hub.pk}", mail_centre_lat=46.0).status_code == 422
    chosen = {"boxes": selection(town.boxes.all()), "change": "depot", "depot": yard.pk}
    submit(planner, url("box-bulk", town), chosen)
    assert {box.depot for box in town.boxes.all()} == {yard}


@pytest.mark.parametrize(
    ("cells", "yard", "hub"),
    [
        ({"": ""}, ("", None, []), ("Plant", 45.002, [36_000, 64_800])),
        ({"_dispatches": "19:00"}, ("Plant", 45.002, [68_400]), ("Plant", 45.002, [68_400])),
        (
            {"": "Works", "_lat": "45.001"},
            ("Works", 45.001, [36_000, 64_800]),
            ("Plant", 45.002, [36_000, 64_800]),
        ),
    ],
)
def test_editing_the_mail_centre_in_an_export(planner, town, region, cells, yard, hub):
    """In the yard's row, it is rubbed out, given a new dispatch, or replaced."""
    text = planner.get(reverse("van-export", args=[town.pk, "csv"])).content.decode("utf-8-sig")
    (red, blue), edited = csv.DictReader(io.StringIO(text)), io.StringIO()
    writer = csv.DictWriter(edited, red)
    writer.writeheader()
    writer.writerows([red | {f"depot_mail_centre{end}": cells[end] for end in cells}, blue])
    file = upload("fleet.csv", edited.getvalue())
    submit(planner, url("van-import", town), {"file": file, "depot": region[0].pk})
    facts = "mail_centre", "mail_centre_lat", "mail_centre_dispatch_seconds"
    assert list(town.depots.order_by("pk").values_list(*facts)) == [yard, hub]


def test_a_list_with_an_unknown_depot_is_refused(planner, town):
    """Its boxes would otherwise go to any depot's vans."""
    boxes = upload("boxes.csv", "id,lat,lon,depot\nN1,45.001,7.0016,Mill")
    assert "has no depot &quot;Mill&quot;" in words(
        planner.post(url("box-import", town), {"file": boxes})
    )


def test_the_plan_the_board_and_the_report_by_depot(drive, planner, town, region, set_clock):
    """Each totals both depots, and can show one alone."""
    yard, hub = region
    plan = drive()
    assert {name: one["stops"] for name, one in plan.findings["depot_summaries"].items()} == {
        yard.name: 4,
        "Hub": 4,
    }
    page = planner.get(url("plan", town, plan), {"depot": "Hub"})
    assert [route.van for route, _ in page.context["rounds"]] == ["Blue"]
    assert "Hand in 4 at Plant" in words(page)
    sheets = planner.get(url("plan-sheets", town, plan), {"depot": "Hub"})
    assert len(sheets.context["sheets"]) == 1 and "Hand in all the mail at Plant" in words(sheets)
    blue = Phone(town, "Blue")
    set_clock(9, 1)
    blue.empty(blue.stops[0])
    own = ask(planner, f"{url('today', town)}?depot={hub.pk}").context
    assert (own["on_time"], own["to_do"]) == (1, 3)
    assert [row["progress"].van for row in own["vans"] if row["is_shown"]] == ["Blue"]
    assert {row["name"]: row["to_do"] for row in own["depots"]} == {"Hub": 3, yard.name: 4}
    set_clock(40)

    def report(**query):
        lines = planner.get(url("report", town), {"last": "2026-06-15"} | query).context["lines"]
        return {line.name: (line.on_time, line.due) for line in lines}

    assert report(by="depot") == {"Hub": (1, 4), yard.name: (0, 4)}
    assert sorted(report(depot=hub.pk)) == ["G5", "G6", "G7", "G8"]
    assert (
        planner.get(reverse("records-file", args=[town.pk, "csv"]), {"depot": yard.pk}).text.count(
            "\n"
        )
        == 1
    )


def test_a_van_that_is_called_helps_a_depot_with_none_left(drive, planner, town, region, set_clock):
    """Until then, the broken van's boxes are in no round."""
    drive()
    set_clock(8, 40)
    share(planner, town, "Red")
    assert len(board(planner, town)["day"].unplaced) == 4
    share(planner, town, "Red", called="Blue")
    assert not board(planner, town)["day"].unplaced


def test_mail_is_on_board_until_the_mail_centre(drive, planner, town, region, set_clock):
    """The dispatch at risk is the centre's, and the phone leads there before it leads home."""
    town.boxes.update(depot=None)
    alone(town)
    route, red = drive().routes.get(), Phone(town, "Red")
    set_clock(9, 1)
    red.empty(red.stops[0])
    set_clock(9, 55)
    assert [(one.place, one.boxes) for one in board(planner, town)["dispatches"]] == [("Plant", 8)]
    red.empty(*red.stops[1:])
    titles = [halt["title"] for halt in red.fetch()["halts"][-2:]]
    assert titles == ["Hand in all the mail at Plant", f"Back to {route.depot}"]
    assert len(progress_of(planner, town, "Red").carried) == 8
    set_clock(10, 2)
    van = progress_of(planner, town, "Red")
    assert (van.depot.name, van.carried) == ("Plant", ())
    set_clock(11)
    assert progress_of(planner, town, "Red").depot.name == route.depot


def test_a_van_that_loses_its_round_still_hands_in_its_mail(
    drive, planner, town, region, set_clock
):
    """Red has emptied one box when Blue is given the rest."""
    town.boxes.update(depot=None)
    town.vans.filter(name="Blue").update(fixed_cost=1000)
    drive(objective="cost")
    red = Phone(town, "Red")
    set_clock(9, 1)
    red.empty(red.stops[0])
    act(planner, town, "today-take-over", van="Red", spare="Blue")
    titles = [halt["title"] for halt in red.fetch()["halts"][1:]]
    assert titles == ["Hand in all the mail at Plant", f"Back to {region[0]}"]
    van = progress_of(planner, town, "Red")
    assert len(van.carried) == 1 and van.ahead[0].halt.depot == "Plant"
