"""The addresses of the search, of settling a side, and of the page that waits for the demo."""

from django.urls import path

from routing_app.views import search

urlpatterns = [
    path("areas/<int:area_id>/search.json", search.suggestions, name="search"),
]
