"""The addresses of an area's week and records."""

from django.urls import path

from routing_app.views.day import learning, records, reports, scans, taps, week

urlpatterns = [
    path("week/", week.index, name="week"),
    path("week/days/", week.use_several, name="week-days"),
    path("week/days/<str:day>/", week.use, name="week-day"),
    path("week/plan/", week.plan, name="week-plan"),
    path("week/dates/<int:date_id>/clear/", week.clear_date, name="date-clear"),
    path("week/prune/", week.prune, name="prune"),
    path("records/", records.index, name="records"),
    path("records/new/", records.add, name="record-new"),
    path("records/import/", scans.upload, name="record-import"),
    path("records/imports/", scans.index, name="scan-imports"),
    path("records/imports/<int:import_id>/withdraw/", scans.withdraw, name="scan-withdraw"),
    path("records/taps/", taps.index, name="held-taps"),
    path("records/taps/<int:tap_id>/", taps.place, name="held-tap"),
    path("records/<int:record_id>/correct/", records.add, name="record-correct"),
    path("records/<int:record_id>/settle/", records.settle, name="record-settle"),
    path("records/report/", reports.index, name="report"),
    path("records/report.<str:kind>", reports.export, {"what": "report"}, name="report-file"),
    path("records/records.<str:kind>", reports.export, {"what": "records"}, name="records-file"),
    path("records/lessons/", learning.index, name="lessons"),
    path("records/lessons/traffic/", learning.traffic, name="lessons-traffic"),
]
