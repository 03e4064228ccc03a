"""Refusing a day whose tables of drives would not fit in memory."""

import math

from routing_app.roads import InputError

# Each takes about 8 bytes of memory and 30 of temporary files. Four kinds of van may have 8,000
# pickups, which is about 6,000 boxes.
MOST_DRIVES = 256_000_000


def check_drives(collections: int, pickups: int = 0, kinds: int = 1) -> None:
    """Each kind of van has a drive between every two pickups of a day's collections.

    Before the pickups are found, each collection is taken to have one.
    """
    most = math.isqrt(MOST_DRIVES // kinds)
    if max(collections, pickups) <= most:
        return
    size = f"{collections:,} collections" + (f" at {pickups:,} pickups" if pickups else "")
    fleet = f" with {kinds} kinds of van, which differ in speed or in the roads they may use"
    raise InputError(
        f"This day has {size}, and one plan has room for {most:,} pickups"
        f"{fleet if kinds > 1 else ''}. Give the boxes fewer posted times, or give each to a "
        "depot, so that the depots are planned apart"
    )
