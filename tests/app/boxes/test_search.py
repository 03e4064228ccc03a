"""The search, as the pages and the API ask it."""

from routing_app.models import MapAddresses, Stop, Token, gazetteer
from tests.app.town import FIXTURES, make_plan, new_area, submit, upload, url

HOUSE = """<node id="9001" lat="45.0001" lon="7.001"><tag k="addr:housenumber" v="4"/>
<tag k="addr:street" v="South Street"/></node></osm>"""


def found(client, area, text, **more):
    return client.get(url("search", area), {"q": text, **more}).json()["found"]


def town_with_a_house(client):
    roads = (FIXTURES / "grid-town.osm").read_text()
    return new_area(client, upload("town.osm", roads.replace("</osm>", HOUSE)))


def test_each_kind(planner, town):
    """Boxes, depots, streets, junctions and positions are found, and an edit shows at once."""
    for text, kind, label in [
        ("g1", "box", "G1"),
        ("yard", "depot", "Yard"),
        ("MILL ST", "street", "Mill Street"),
        ("mill & 2nd", "junction", "Mill Street at Second Avenue"),
        ("45.001, 7.002", "position", "45.001000, 7.002000"),
    ]:
        best = found(planner, town, text)[0]
        assert (best["kind"], best["label"].split(" · ")[0]) == (kind, label)
    assert "G1" in [one["ref"] for one in found(planner, town, "mill & 2nd")]
    town.boxes.filter(ref="G5").update(address="1 Töölö Wharf")
    assert [one["ref"] for one in found(planner, town, "toolo warf")] == ["G5"]
    assert found(planner, town, " \t ") == []


def test_which_van(planner, town):
    """On a plan a box names its van and stop, even if deleted since, or says why it has none."""
    submit(planner, url("box-import", town), {"file": upload("far.csv", "id,lat,lon\nFAR,45.02,7")})
    plan = make_plan(planner, town)
    town.boxes.filter(ref="G2").delete()
    town.boxes.create(ref="NEW", lat=45, lon=7)
    for route in plan.result["routes"]:
        for number, stop in enumerate(route["stops"], 1):
            [said] = found(planner, town, stop["box"], plan=plan.pk)[0]["stops"]
            assert (said["van"], said["stop"]) == (route["van"], number)
            assert said["time"] == stop["time"][:5]
    assert found(planner, town, "far", plan=plan.pk)[0]["note"].startswith("No van: No road")
    assert found(planner, town, "new", plan=plan.pk)[0]["note"] == "Not in this plan"
    Stop.objects.filter(box="G1").update(seconds=25 * 3600 + 630)
    [said] = found(planner, town, "G1", plan=plan.pk)[0]["stops"]
    assert said["time"] == "01:10 on the next day"
    assert planner.get(url("search", town), {"q": "G1", "plan": "x"}).status_code == 404


def test_a_stored_map_gains_its_addresses(planner):
    """They are read from the source once, and found after the source is gone."""
    area = town_with_a_house(planner)
    MapAddresses.objects.all().delete()
    for _ in range(2):
        gazetteer._gazetteer.cache_clear()
        [house] = found(planner, area, "4 south st")
        assert (house["kind"], house["lat"], house["lon"]) == ("address", 45.0001, 7.001)
        area.road_map.source.storage.delete(area.road_map.source.name)


def test_the_api(planner, town, django_user_model):
    """It answers with a page of kinds, labels and positions, and only to those with a role."""
    address = f"/api/v1/areas/{town.pk}/search"

    def ask_as(user, **query):
        token = Token.issue(user, "Test")
        return planner.get(address, query, headers={"Authorization": f"Bearer {token}"})

    page = ask_as(django_user_model.objects.get(), q="mill stret", limit=1).json()
    [street] = page["items"]
    assert list(street) == ["kind", "label", "lat", "lon"]
    assert (street["kind"], street["label"]) == ("street", "Mill Street")
    assert page["count"] > 1
    assert ask_as(django_user_model.objects.create(username="other"), q="mill").status_code == 404
