"""A depot, and the mail centre to which it may send its mail."""

import math
from dataclasses import MISSING, dataclass, replace
from functools import lru_cache
from typing import Self

from routing_app.planning.inputs.checks import LATITUDES, LONGITUDES, fault
from routing_app.planning.inputs.declaring import (
    A_DAY,
    MAX_ID_LENGTH,
    check_fields,
    declare,
    fields_of,
)
from routing_app.roads import METRES_PER_DEGREE

MAIL_CENTRE = "Mail centre"  # The part of the form that has its fields.


@dataclass(frozen=True)
class Depot:
    """Where a round starts or ends. In a fleet table, a heading may name its role first."""

    # fmt: off
    name: str = declare(MISSING, "text", "name", longest=MAX_ID_LENGTH)
    lat: float = declare(
        MISSING, "latitude", "latitude", within=LATITUDES, headings="lat latitude northing")
    lon: float = declare(
        MISSING, "longitude", "longitude", within=LONGITUDES, headings="lon lng longitude easting")
    cutoff_seconds: int | None = declare(
        None, "cut-off", "dispatch cut-off", within=A_DAY, blank="None", example="18:30",
        headings="cutoff dispatchcutoff cutofftime dispatchtime dispatch",
        help="Vans that end here must be back by then.")
    dispatch_seconds: tuple[int, ...] = declare(
        (), "times", "dispatches", within=A_DAY, blank="None", example="12:30, 18:45",
        headings="dispatches dispatchtimes dispatchtime dispatch",
        help="When mail leaves from here. A mail centre's count in their place.")
    unload_seconds: int | None = declare(
        None, "minutes", "time to unload", within=A_DAY, blank="No calls", example="10 min",
        headings="unload unloading unloadtime unloadingtime", asides="depot",
        help="With this, vans may call here between trips.")
    mail_centre: str = declare(
        "", "text", "mail centre", longest=MAX_ID_LENGTH, section=MAIL_CENTRE,
        headings="mail_centre mailcenter mailcentrename mailcentername",
        help="Its name. The vans hand in all their mail there, and come back empty.")
    mail_centre_lat: float | None = declare(
        None, "latitude", "mail centre latitude", within=LATITUDES, section=MAIL_CENTRE,
        headings="mail_centre_lat mailcenterlat mailcentrelatitude mailcenterlatitude "
        "mailcentrenorthing")
    mail_centre_lon: float | None = declare(
        None, "longitude", "mail centre longitude", within=LONGITUDES, section=MAIL_CENTRE,
        headings="mail_centre_lon mailcenterlon mailcentrelng mailcenterlng mailcentrelongitude "
        "mailcenterlongitude mailcentreeasting")
    mail_centre_dispatch_seconds: tuple[int, ...] = declare(
        (), "times", "mail centre dispatches", within=A_DAY, section=MAIL_CENTRE, blank="None",
        headings="mail_centre_dispatches mailcenterdispatches mailcentredispatch "
        "mailcenterdispatch", example="13:00, 19:30")
    mail_centre_unload_seconds: int | None = declare(
        None, "minutes", "mail centre unloading time", within=A_DAY, section=MAIL_CENTRE,
        headings="mail_centre_unload mailcenterunload mailcentreunloading mailcenterunloading",
        blank="None", example="10 min")
    cost_per_week: float = declare(
        0.0, "money", "cost per week", within=(0, 1e9), asides="per week weekly",
        headings="depot_cost depotcosts depotrent",
        help="Such as rent. It counts in the cost of the week, and in no plan.")
    # fmt: on

    def __post_init__(self) -> None:
        owner = f"Depot '{self.name}'"
        check_fields(self, DEPOT_FIELDS, owner)
        position = self.mail_centre_lat, self.mail_centre_lon
        if not self.mail_centre:
            if any(getattr(self, name) not in ("", None, ()) for name in CENTRE_FIELDS):
                raise fault(owner, "the mail centre needs a name")
        elif None in position:
            raise fault(owner, "the mail centre needs a latitude and a longitude")
        elif self.dispatch_seconds and not self.mail_centre_dispatch_seconds:
            raise fault(owner, "its mail leaves from the mail centre, so give the dispatches there")

    @property
    def mail_depot(self) -> "Depot":
        """Where its mail leaves: its mail centre, as a depot, or else itself."""
        return _centre_of(self) if self.mail_centre else self

    def sending_to(self, centre: "Depot") -> Self:
        return replace(self, **{own: getattr(centre, name) for own, name in CENTRE_FIELDS.items()})

    def metres_to(self, lat: float, lon: float) -> float:
        """As the crow flies."""
        east = (self.lon - lon) * math.cos(math.radians(lat))
        return math.hypot(east, self.lat - lat) * METRES_PER_DEGREE


DEPOT_FIELDS = fields_of(Depot)
# Each field of a depot's mail centre, with the field of a depot that says the same.
CENTRE_FIELDS = {
    name: name.removeprefix("mail_centre").removeprefix("_") or "name"
    for name, field in DEPOT_FIELDS.items()
    if field.section == MAIL_CENTRE
}


@lru_cache(1024)
def _centre_of(depot: Depot) -> Depot:
    return Depot(**{name: getattr(depot, own) for own, name in CENTRE_FIELDS.items()})
