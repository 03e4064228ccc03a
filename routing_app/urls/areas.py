"""The addresses of areas, and of their maps, boxes and fleets."""

from django.urls import include, path

from routing_app.views import fleet, lists
from routing_app.views.areas import home, map_data, pages, road_rules, traffic
from routing_app.views.boxes import desk, history

_area = [
    path("", pages.overview, name="area"),
    path("settings/", pages.edit, name="area-edit"),
    path("delete/", pages.delete, name="area-delete"),
    path("maps/progress/", pages.map_progress, name="map-progress"),
    path("maps/<int:map_id>/use/", pages.use_map, name="map-use"),
    path("maps/<int:map_id>/<int:level>/<int:x>/<int:y>.json", map_data.tile, name="map-tile"),
    path("rules/", road_rules.edit, name="rules"),
    path("closures/road.json", road_rules.road_at, name="road-at"),
    path("closures/<int:closure_id>/delete/", road_rules.reopen, name="closure-delete"),
    path("traffic/", traffic.page, name="traffic"),
    path("traffic.json", traffic.download, name="traffic-json"),
    path("traffic/reset/", traffic.reset, name="traffic-reset"),
    path("traffic/learning/", traffic.progress, name="traffic-progress"),
    path("traffic/learning/decide/", traffic.decide, name="traffic-decide"),
    path("places.json", map_data.places, name="places"),
    path("state.json", map_data.state, name="area-state"),
    path("boxes/", desk.index, name="boxes"),
    path("boxes.<slug:kind>", lists.export, {"items": "boxes"}, name="box-export"),
    path("boxes/new/", desk.edit, name="box-new"),
    path("boxes/import/", lists.import_boxes, name="box-import"),
    path("boxes/edit/", desk.edit_many, name="box-bulk"),
    path("boxes/act/", desk.act, name="box-act"),
    path("boxes/history/", history.index, name="box-history"),
    path("boxes/history/<uuid:batch>/undo/", history.undo, name="box-undo"),
    path("boxes/<int:box_id>/", desk.edit, name="box"),
    path("vans.<slug:kind>", lists.export, {"items": "vans"}, name="van-export"),
    path("fleet/", fleet.index, name="fleet"),
    path("depots/new/", fleet.edit_depot, name="depot-new"),
    path("depots/<int:depot_id>/", fleet.edit_depot, name="depot"),
    path("depots/<int:depot_id>/delete/", fleet.delete_depot, name="depot-delete"),
    path("vans/new/", fleet.edit_van, name="van-new"),
    path("vans/import/", lists.import_vans, name="van-import"),
    path("vans/<int:van_id>/", fleet.edit_van, name="van"),
    path("vans/<int:van_id>/delete/", fleet.delete_van, name="van-delete"),
]

urlpatterns = [
    path("", home.index, name="areas"),
    path("areas/new/", pages.create, name="area-new"),
    path("areas/<int:area_id>/", include(_area)),
]
