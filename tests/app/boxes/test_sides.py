"""Settling which side of the street a box is on, and what a viewer sees of a box."""

import pytest

from routing_app.models import Role
from tests.app.town import ask, selection, submit, upload, url, words, work


def add_boxes(planner, town, rows):
    submit(planner, url("box-import", town), {"file": upload("more.csv", f"id,lat,lon\n{rows}")})
    work()


@pytest.mark.parametrize(("where", "count"), [("middle", 2), ("crossing", 4)])
def test_each_side_settles_it(planner, town, where, count):
    """Every pavement offered gives known and different pickups, and undo puts both boxes back."""
    lat, lon = 45.0, 7.0022
    if where == "crossing":
        found = planner.get(url("search", town), {"q": "Mill & Second"}).json()["found"][0]
        lat, lon = found["lat"], found["lon"]
    add_boxes(planner, town, f"ONE,{lat},{lon}\nTWO,{lat},{lon}")
    pair = town.boxes.filter(ref__in=["ONE", "TWO"])
    address = url("box-side", town, pair.first())
    offer = ask(planner, address).context
    assert (len(offer["sides"]), set(offer["together"])) == (count, set(pair))
    outcomes = set()
    for side in offer["sides"]:
        data = {"boxes": selection(pair.all()), "side": f"{side.lat}, {side.lon}"}
        answer = ask(planner, address, data).json()
        work()
        pickups = pair.get(ref="TWO").pickups.all()
        assert pickups
        assert not any(pickup.side_unknown for pickup in pickups)
        outcomes.add(frozenset((one.street, round(one.bearing), one.kerb) for one in pickups))
        assert "changed box" in ask(planner, address, data).json()["error"]
        assert ask(planner, answer["undo"], {}).json()["message"] == "Undone."
        assert set(pair.values_list("lat", "lon")) == {(lat, lon)}
    assert len(outcomes) == count


def test_a_viewer_gets_facts_and_no_forms(planner, town):
    """A box and a depot are shown with their details, and with nothing that would be refused."""
    town.grants.update(role=Role.VIEWER)
    town.boxes.filter(ref="G1").update(notes="Stiff lock", extra=[["Key", "K7"]])
    box = town.boxes.get(ref="G1")
    panel = ask(planner, url("box", town, box))
    for text in ("Mill Street at Second Avenue", "Stiff lock", "Key K7", "heading"):
        assert text in words(panel)
    assert not any(tag in panel.text for tag in ("<form", "<input", 'name="pickup"'))
    forms = [url(name, town) for name in ("box-new", "box-bulk", "box-import", "van-import")]
    for address in (*forms, url("box-side", town, box)):
        assert ask(planner, address).status_code == 403

    town.depots.update(dispatch_seconds=[45_000])
    panel = ask(planner, url("depot", town, town.depots.get()))
    assert "Latitude 44.9999 Longitude 7.0007 Dispatches 12:30" in words(panel)
    assert "<input" not in panel.text
