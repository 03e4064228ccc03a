"""The addresses of areas, and of their maps, boxes and fleets."""

from django.urls import include, path

from routing_app.views import areas, boxes, fleet, map_data

_area = [
    path("", areas.overview, name="area"),
    path("settings/", areas.edit, name="area-edit"),
    path("delete/", areas.delete, name="area-delete"),
    path("maps/progress/", areas.map_progress, name="map-progress"),
    path("maps/<int:map_id>/roads.json", map_data.roads, name="roads"),
    path("places.json", map_data.places, name="places"),
    path("boxes/", boxes.index, name="boxes"),
    path("boxes/new/", boxes.edit, name="box-new"),
    path("boxes/import/", boxes.import_boxes, name="box-import"),
    path("boxes/<int:box_id>/", boxes.edit, name="box"),
    path("boxes/<int:box_id>/delete/", boxes.delete, name="box-delete"),
    path("fleet/", fleet.index, name="fleet"),
    path("depots/new/", fleet.edit_depot, name="depot-new"),
    path("depots/<int:depot_id>/", fleet.edit_depot, name="depot"),
    path("depots/<int:depot_id>/delete/", fleet.delete_depot, name="depot-delete"),
    path("vans/new/", fleet.edit_van, name="van-new"),
    path("vans/import/", fleet.import_vans, name="van-import"),
    path("vans/<int:van_id>/", fleet.edit_van, name="van"),
    path("vans/<int:van_id>/delete/", fleet.delete_van, name="van-delete"),
]

urlpatterns = [
    path("", areas.index, name="areas"),
    path("areas/new/", areas.create, name="area-new"),
    path("areas/<int:area_id>/", include(_area)),
]
