"""The addresses of an area's plans."""

from django.urls import include, path

from routing_app.exchange import PLAN_FORMATS
from routing_app.views.plans import compare, edits, files, jobs, problem, result, rounds

_plan = [
    path("", result.detail, name="plan"),
    path("stops/", result.stops, name="plan-stops"),
    path("rounds.json", result.rounds, name="plan-rounds"),
    path("rounds/<uuid:round_key>/", rounds.edit, name="plan-round"),
    path("progress/", jobs.progress, name="plan-progress"),
    path("stop/", jobs.stop, name="plan-stop"),
    path("cancel/", jobs.cancel, name="plan-cancel"),
    path("delete/", jobs.delete, name="plan-delete"),
    path("move/", edits.move, name="plan-move"),
    path("move/effect/", edits.effect, name="plan-effect"),
    path("move/prepare/", edits.prepare, name="plan-prepare"),
    path("undo/", edits.undo, name="plan-undo"),
    path("keep/", edits.keep, name="plan-keep"),
    path("replan/", edits.replan, name="plan-replan"),
    path("sheets/", files.sheets, name="plan-sheets"),
    path("map.html", files.map_file, name="plan-map"),
    path("plan.json", files.json_file, name="plan-json"),
    path("problem.json.gz", problem.download, {"kind": "fleet"}, name="plan-fleet"),
    path("problem.gtsp", problem.download, {"kind": "gtsplib"}, name="plan-gtsplib"),
    *(
        path(f"plan.{kind}", files.export, {"kind": kind}, name=f"plan-{kind}")
        for kind in PLAN_FORMATS
    ),
]

urlpatterns = [
    path("", jobs.index, name="plans"),
    path("new/", jobs.create, name="plan-new"),
    path("import/", jobs.import_rounds, name="plan-import"),
    path("compare/", compare.compare, name="plan-compare"),
    path("<int:plan_id>/", include(_plan)),
]
