"""The addresses of an area's plans."""

from django.urls import include, path

from routing_app.views import plans

_plan = [
    path("", plans.detail, name="plan"),
    path("progress/", plans.progress, name="plan-progress"),
    path("stop/", plans.stop, name="plan-stop"),
    path("delete/", plans.delete, name="plan-delete"),
    path("map.html", plans.map_page, name="plan-map"),
    path("plan.json", plans.json_file, name="plan-json"),
]

urlpatterns = [
    path("", plans.index, name="plans"),
    path("new/", plans.create, name="plan-new"),
    path("<int:plan_id>/", include(_plan)),
]
