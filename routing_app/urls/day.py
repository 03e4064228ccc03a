"""The addresses of an area's week and records."""

from django.urls import path

from routing_app.views.day import records, reports, week

urlpatterns = [
    path("week/", week.index, name="week"),
    path("week/days/<str:day>/", week.use, name="week-day"),
    path("records/", records.index, name="records"),
    path("records/new/", records.add, name="record-new"),
    path("records/<int:record_id>/correct/", records.add, name="record-correct"),
    path("records/<int:record_id>/settle/", records.settle, name="record-settle"),
    path("records/report/", reports.index, name="report"),
    path("records/report.<str:kind>", reports.export, {"what": "report"}, name="report-file"),
    path("records/records.<str:kind>", reports.export, {"what": "records"}, name="records-file"),
]
