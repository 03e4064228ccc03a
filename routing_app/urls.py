"""The URL table. LoginRequiredMiddleware guards everything in it but the sign-in page."""

from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import URLPattern, URLResolver, include, path

from routing_app.views import areas, boxes, fleet, map_data, plans

_plan = [
    path("", plans.detail, name="plan"),
    path("progress/", plans.progress, name="plan-progress"),
    path("stop/", plans.stop, name="plan-stop"),
    path("delete/", plans.delete, name="plan-delete"),
    path("map.html", plans.map_page, name="plan-map"),
    path("plan.json", plans.json_file, name="plan-json"),
]

_area: list[URLPattern | URLResolver] = [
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
    path("plans/", plans.index, name="plans"),
    path("plans/new/", plans.create, name="plan-new"),
    path("plans/<int:plan_id>/", include(_plan)),
]

urlpatterns = [
    path("", areas.index, name="areas"),
    path("areas/new/", areas.create, name="area-new"),
    path("areas/<int:area_id>/", include(_area)),
    path(
        "sign-in/", auth.LoginView.as_view(template_name="postround/sign_in.html"), name="sign-in"
    ),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(template_name="postround/password.html"),
        name="password",
    ),
    path(
        "password/changed/",
        auth.PasswordChangeDoneView.as_view(template_name="postround/password.html"),
        name="password_change_done",
    ),
    path("admin/", admin.site.urls),
]
