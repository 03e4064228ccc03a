"""The profile that is used until an area has its own.

It rests on 1,529 taxi trips in Porto, from the Taxi Service Trajectory data of ECML/PKDD 2015
(Moreira-Matias and others; UCI Machine Learning Repository). docs/reference/traffic.md says which
hours were measured.
"""

from routing_app.roads.traffic.profile import ClassFactors, Traffic

_NIGHT, _LATE_EVENING = (0.87,) * 7, (1.0, 0.9, 0.9)
_WORKING_DAY = (*_NIGHT, 1.0, 1.27, 1.3, *(1.22,) * 7, 1.5, 1.5, 1.2, 1.1, *_LATE_EVENING)
_SATURDAY = (*_NIGHT, 0.9, 1.0, 1.05, *(1.15,) * 9, 1.1, 1.05, *_LATE_EVENING)
_SUNDAY = (*_NIGHT, 0.9, 0.95, 1.0, *(1.05,) * 9, 1.05, 1.0, *_LATE_EVENING)

TYPICAL_TRAFFIC = Traffic(
    hours=(*(_WORKING_DAY,) * 5, _SATURDAY, _SUNDAY),
    source="Typical town traffic, not measured in this area.",
    # Drawn towards 1 from what the taxis show, for a van is not driven like a taxi.
    classes=ClassFactors(fast=0.85, main=1.12, tertiary=1.08, minor=0.9, turns=0.95),
)
