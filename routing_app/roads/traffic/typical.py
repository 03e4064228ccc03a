"""The profile that is used until an area has its own."""

from routing_app.roads.traffic.profile import Traffic

_WORKING_DAY = (0.87,) * 7 + (1.0, 1.27, 1.3) + (1.22,) * 7 + (1.5, 1.5, 1.2, 1.1, 1.0, 0.9, 0.9)
_WEEKEND = (0.87,) * 8 + (0.95, 1.0) + (1.05,) * 10 + (1.0, 1.0, 0.9, 0.9)

TYPICAL_TRAFFIC = Traffic(
    hours=(_WORKING_DAY,) * 5 + (_WEEKEND,) * 2,
    source="Typical city traffic, from taxi trips in Porto, with the other hours filled in",
)
