"""The addresses of an area's plans."""

from django.urls import include, path

from routing_app.exchange import PLAN_FORMATS
from routing_app.views import plan_compare, plan_edits, plan_files, plan_result, plans

_plan = [
    path("", plan_result.detail, name="plan"),
    path("stops/", plan_result.stops, name="plan-stops"),
    path("drawing.json", plan_result.drawing, name="plan-drawing"),
    path("progress/", plans.progress, name="plan-progress"),
    path("stop/", plans.stop, name="plan-stop"),
    path("cancel/", plans.cancel, name="plan-cancel"),
    path("delete/", plans.delete, name="plan-delete"),
    path("move/", plan_edits.move, name="plan-move"),
    path("move/effect/", plan_edits.effect, name="plan-effect"),
    path("keep/", plan_edits.keep, name="plan-keep"),
    path("replan/", plan_edits.replan, name="plan-replan"),
    path("sheets/", plan_files.sheets, name="plan-sheets"),
    path("map.html", plan_files.map_file, name="plan-map"),
    path("plan.json", plan_files.json_file, name="plan-json"),
    *(
        path(f"plan.{kind}", plan_files.export, {"kind": kind}, name=f"plan-{kind}")
        for kind in PLAN_FORMATS
    ),
]

urlpatterns = [
    path("", plans.index, name="plans"),
    path("new/", plans.create, name="plan-new"),
    path("import/", plans.import_rounds, name="plan-import"),
    path("compare/", plan_compare.compare, name="plan-compare"),
    path("lines.js", plan_result.lines_script, name="plan-lines"),
    path("<int:plan_id>/", include(_plan)),
]
