"""The addresses of an area's street map."""

from django.urls import reverse

from routing_app.models import MapScenery
from tests.app.town import new_area, upload
from tests.maps.village import write_village


def tile(area, *place):
    return reverse("map-tile", args=[area.pk, area.road_map.pk, *place])


def looks(client, area):
    return {layer["look"] for layer in client.get(tile(area, 15, 17021, 11787)).json()["layers"]}


def village(client, folder):
    area = new_area(client, upload("village.osm", write_village(folder).read_text()))
    MapScenery.objects.all().delete()  # As the first release stored it.
    return area


def test_a_stored_map_gains_its_scenery(planner, tmp_path):
    """It is read from the source when a tile is first asked for, and kept."""
    area = village(planner, tmp_path)
    assert looks(planner, area) >= {"primary", "building", "park", "sea"}
    assert MapScenery.objects.count() == 1
    assert "High Street" in planner.get(tile(area, 15, 17021, 11787)).text
    for place in ((16, 0, 0), (2, 4, 0), (10**20, 0, 0)):
        assert planner.get(tile(area, *place)).status_code == 404
    planner.logout()
    assert planner.get(tile(area, 15, 17021, 11787)).status_code == 302


def test_a_map_whose_source_is_lost(planner, tmp_path, caplog):
    """Its roads are still drawn, and the log says why there is no more."""
    area = village(planner, tmp_path)
    area.road_map.source.storage.delete(area.road_map.source.name)
    assert looks(planner, area) == {"primary", "street", "street oneway"}
    assert "Only the roads of village.osm are drawn" in caplog.text
