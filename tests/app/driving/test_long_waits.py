"""What a phone says of a long wait."""

import pytest

from tests.app.driving.phone import Phone


@pytest.mark.parametrize(
    ("unload_seconds", "key", "words"),
    [
        (None, "notes", "Take a break nearby until 12:30"),
        (300, "text", "Take a break there. Leave"),
    ],
)
def test_a_long_wait_is_a_break(drive, town, unload_seconds, key, words):
    """It is taken near the next box, or at the depot if vans may unload there."""
    town.vans.filter(name="Blue").delete()
    town.vans.update(min_paid_seconds=4 * 3600)
    town.boxes.filter(ref="G1").update(posted_times="Mo-Su 12:30")
    town.depots.update(unload_seconds=unload_seconds)
    drive()
    said = [halt.get(key, "") for halt in Phone(town, "Red").round["halts"]]
    assert sum(words in one for one in said) == 1
