"""The addresses of the driver's phone, of who may use it, and of the board."""

from django.urls import include, path

from routing_app.views.day import board, drivers, sheets
from routing_app.views.driving import access, app, round, taps

# These check for a driver themselves, or hold no data. A code opens nothing outside them.
_phone = [
    path("", app.page, name="drive"),
    path("manifest.json", app.manifest, name="drive-manifest"),
    path("worker.js", app.worker, name="drive-worker"),
    path("enter/", access.enter, name="drive-enter"),
    path("leave/", access.leave, name="drive-leave"),
    path("state/", round.state, name="drive-state"),
    path("round/", round.whole, name="drive-round"),
    path("taps/", taps.receive, name="drive-taps"),
]

_area = [
    path("today/", board.today, name="today"),
    path("today/share/", board.share, name="today-share"),
    path("today/take-over/", board.take_over, name="today-take-over"),
    path("today/fetched/", board.fetched, name="today-fetched"),
    path("today/sheets/", sheets.index, name="today-sheets"),
    path("drivers/", drivers.index, name="drivers"),
    path("drivers/positions/", drivers.set_positions, name="driver-positions"),
    path("drivers/<int:driver_id>/remove/", drivers.remove, name="driver-remove"),
    path("drivers/codes/<int:code_id>/revoke/", drivers.revoke, name="code-revoke"),
    path("plans/<int:plan_id>/sheets/codes/", drivers.sheets_with_codes, name="plan-codes"),
]

urlpatterns = [path("drive/", include(_phone)), path("areas/<int:area_id>/", include(_area))]
