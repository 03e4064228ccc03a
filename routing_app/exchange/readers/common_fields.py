"""What the fields of box lists and fleet tables have in common."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from routing_app.exchange.cells.coordinates import read_angle, read_pair
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.readers.unread import MEASURES


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def units(**spellings: str) -> dict[str, str]:
    """From each unit's other spellings, the table that `Field.units` is."""
    return {word: unit for unit, others in spellings.items() for word in (unit, *others.split())}


DURATIONS = units(
    s="sec secs second seconds sek sekunden",
    min="m mins minute minutes minuten",
    h="hr hrs hour hours std stunden heures",
)
ON_A_CLOCK = words("time hh mm ss hhmm 24 h hr local")
AMOUNTS = words(f"{MEASURES} sacks bags trays items letters pieces units no number")
_DEGREES = words("wgs 84 epsg 4326 decimal degrees deg dd dms gps")
_PLACES = _DEGREES | words("location position geo geometry point coordinates coords address")


def position_fields(prefix: str, owner: str, lat: str, lon: str, both: str) -> list[Field]:
    """A latitude, a longitude, and both in one column, from the headings of each."""
    nested = _PLACES | words("geocoded column geolocation center centre centroid 1 2 d property")
    return [
        Field(
            f"{prefix}lat",
            f"{owner}latitude",
            partial(read_angle, hemispheres="NS"),
            lat,
            units=units(S="s south"),
            asides=nested | words("n north y"),
        ),
        Field(
            f"{prefix}lon",
            f"{owner}longitude",
            partial(read_angle, hemispheres="EW"),
            lon,
            units=units(W="w west"),
            asides=nested | words("e east x"),
        ),
        Field(
            f"{prefix}position", f"{owner}latitude and longitude", read_pair, both, asides=_PLACES
        ),
    ]


def about(subject: str, fields: Iterable[Field]) -> tuple[Field, ...]:
    """Let headings name what the whole list is about, as in "Van height"."""
    return tuple(replace(field, asides=field.asides | words(subject)) for field in fields)
