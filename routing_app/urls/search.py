"""The addresses of the search, of settling a side, and of the page that waits for the demo."""

from django.urls import path

from routing_app.views import demo, search
from routing_app.views.boxes import sides

urlpatterns = [
    path("areas/<int:area_id>/search.json", search.suggestions, name="search"),
    path("areas/<int:area_id>/boxes/<int:box_id>/side/", sides.settle, name="box-side"),
    path("demo/", demo.progress, name="demo"),
]
