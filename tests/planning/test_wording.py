"""Figures in words."""

import pytest

from routing_app.wording import UNITS


@pytest.mark.parametrize(
    ("units", "metres", "limit", "needed"),
    [
        ("km", 4977, "4.977 km", "4.977 km"),
        ("km", 1000, "1 km", "1 km"),
        ("miles", 1609.344, "1 mile", "1 mile"),
        ("miles", 1610, "1 mile", "1.001 miles"),
        ("miles", 32186.88, "20 miles", "20 miles"),
    ],
)
def test_a_needed_distance_is_rounded_up(units, metres, limit, needed):
    """So it never seems to be within the limit that it breaks, and a range of it is enough."""
    assert (UNITS[units].limit(metres), UNITS[units].needed(metres)) == (limit, needed)
