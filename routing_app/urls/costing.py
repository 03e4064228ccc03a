"""The addresses of the cost of an area's week."""

from django.urls import path

from routing_app.views.review import costing, prices

urlpatterns = [
    path("", costing.show, name="costing"),
    path("boxes/", prices.show, name="costing-boxes"),
    path("progress/", costing.progress, name="costing-progress"),
    path("cancel/", costing.cancel, name="costing-cancel"),
    path("week.xlsx", costing.workbook, name="costing-workbook"),
]
