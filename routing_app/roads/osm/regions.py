"""The driving side, time zone and currency of a position, found offline."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from routing_app.roads.errors import InputError

# ISO 3166 codes of the countries and territories that drive on the left.
LEFT_HAND_TRAFFIC = {
    "Africa": "BW KE LS MU MW MZ NA SC SH SZ TZ UG ZA ZM ZW",
    "Americas": "AG AI BB BM BS DM FK GD GS GY JM KN KY LC MS SR TC TT VC VG VI",
    "Asia": "BD BN BT HK ID IN JP LK MO MV MY NP PK SG TH TL",
    "Europe": "CY GB GG IE IM JE MT",
    "Oceania": "AU CC CK CX FJ KI NF NR NU NZ PG PN SB TK TO TV WS",
}
# And of those that use the euro.
EURO = (
    "AD AT AX BE BG BL CY DE EE ES FI FR GF GP GR HR IE IT LT LU LV MC ME MF MQ MT NL PM PT RE SI "
    "SK SM VA YT"
)
# Where a time zone reaches into a country that drives on the other side: the zone, the south-west
# corner of what lies abroad, and that country's own zone. Northern Vietnam keeps Bangkok's time.
ZONES_ABROAD = (
    ("Asia/Bangkok", 18.55, 102.0, "Asia/Ho_Chi_Minh"),
    ("Asia/Bangkok", 16.5, 105.0, "Asia/Ho_Chi_Minh"),
    ("Asia/Bangkok", 0.0, 105.7, "Asia/Ho_Chi_Minh"),
)


@dataclass(frozen=True)
class Region:
    driving_side: str
    time_zone: str

    def __post_init__(self) -> None:
        if self.driving_side not in ("left", "right"):
            raise InputError(
                f"The driving side must be 'left' or 'right', not '{self.driving_side}'"
            )
        try:
            ZoneInfo(self.time_zone)
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"'{self.time_zone}' is not a time zone. Give a name such as Europe/London"
            ) from None


def region_at(lat: float, lon: float) -> Region:
    import tzfpy

    zone = tzfpy.get_tz(lon, lat) or "UTC"
    for shared, south, west, own in ZONES_ABROAD:
        if zone == shared and lat > south and lon > west:
            zone = own
    is_left = _country(zone) in " ".join(LEFT_HAND_TRAFFIC.values()).split()
    return Region("left" if is_left else "right", zone)


@cache
def currency_area(zone: str) -> str:
    """The euro area, or else the zone's country. A zone with no country stands for itself."""
    code = _country(zone)
    names = (row[1] for row in _table("iso3166.tab") if row[0] == code)
    return "Euro area" if code in EURO.split() else next(names, zone)


def _country(zone: str) -> str | None:
    return next((row[0] for row in _table("zone.tab") if row[2] == zone), None)


@cache
def _table(name: str) -> list[list[str]]:
    """Of the time zone database."""
    text = files("tzdata").joinpath("zoneinfo", name).read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
