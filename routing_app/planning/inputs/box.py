"""A post box, and when it is emptied."""

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, replace

from routing_app.planning.inputs.checks import LARGEST_LOAD, LATITUDES, LONGITUDES
from routing_app.planning.inputs.declaring import (
    A_DAY,
    MAX_ID_LENGTH,
    MAX_NAME_LENGTH,
    MAX_NOTES_LENGTH,
    Declaration,
    check_fields,
    declare,
    fields_of,
)
from routing_app.planning.inputs.van import Van
from routing_app.planning.inputs.windows import ALL_DAY, PostedTimes, Window, opening
from routing_app.roads import BoxRules
from routing_app.wording import DAY_SECONDS, DAYS

MOST_SITES = 20  # For one box. Each adds its pickups to the table, and is appraised at every move.
PRIORITIES = range(-9, 10)

BOX, COUNTER, CUSTOMER = "box", "counter", "customer"

FIRST = " first"  # After a day, in the loads by day.
LOAD_DAYS = tuple(day + which for day in DAYS for which in ("", FIRST))

Position = tuple[float, float]  # (lat, lon)


@dataclass(frozen=True)
class Box:
    """A post box, counter or customer. With no `posted_times` it is emptied once, at any time.

    `closed_days` are keys of DAYS, and overrule the posted times. `vans` are names. A van that is
    not among them may still serve it if it is of one of the `van_types`. With a `depot`, which is
    a name too, the van must also start from there.
    """

    # fmt: off
    id: str = declare(
        MISSING, "text", "id", name="ref", longest=MAX_ID_LENGTH, listed=True, asides="site unique",
        headings="id boxid postboxid mailboxid boxnumber boxno boxref box osmid ref reference "
        "identifier locationid outletid comup assetid identifiant number no nr nummer numero "
        "kennung code featureid objectid fid recordid rowid")
    lat: float = declare(
        MISSING, "latitude", "latitude", within=LATITUDES, listed=True,
        headings="lat latitude breitengrad breite latitud latitudine breedtegraad latdd latdeg "
        "gpslat gpslatitude y ycoord ycoordinate pointy coordy vacoordadry northing "
        "northings hochwert")
    lon: float = declare(
        MISSING, "longitude", "longitude", within=LONGITUDES, listed=True,
        headings="lon lng long longitude langengrad laengengrad lange laenge longitud longitudine "
        "lengtegraad londd londeg gpslon gpslongitude x xcoord xcoordinate pointx coordx "
        "vacoordadrx easting eastings rechtswert")
    name: str = declare(
        "", "text", "name", longest=MAX_NAME_LENGTH, listed=True, asides="site location",
        headings="name boxname label title bezeichnung nom nome nombre naam nimi locationname "
        "description")
    service_seconds: int = declare(
        120, "seconds", "time to empty", within=A_DAY, section="Emptying", in_bulk=True,
        headings="service_seconds servicetimes servicetimesec servicetimeseconds servicetime "
        "service serviceduration dwelltime")
    vans: frozenset[str] | None = declare(
        None, "vans", "only these vans", section="Emptying", in_bulk=True,
        headings="allowed_vans vans", help="With no van and no type chosen, any van may empty it.")
    load: float = declare(
        0.0, "load", "load", within=(0, LARGEST_LOAD), section="Emptying", in_bulk=True,
        headings="load demand volume weight sacks menge", asides="mail", help="Per collection.")
    posted_times: PostedTimes | None = declare(  # noqa: RUF009
        None, "posted times", "posted times", within=A_DAY, longest=2000, section="Collections",
        in_bulk=True, listed=True, blank="Any time",
        headings="collection_times collectiontime postedtimes postedtime lastcollection "
        "lastcollectiontime posted pickuptimes pickuptime leerungszeiten leerungszeit",
        help="As on its label, or as a window.",
        example="5:15pm, or Mo-Fr 09:00,17:00-17:30; Sa 12:00")
    closed_days: tuple[str, ...] = declare(
        (), "days", "closed days", section="Collections", in_bulk=True, blank="None",
        headings="closed_days closedon daysclosed", example="Sat, Sun")
    rules: BoxRules = field(default_factory=BoxRules)  # Its parts are declared in BOX_FIELDS.
    sites: tuple[Position, ...] = declare(
        (), "positions", "other candidate sites", most=MOST_SITES, section="Emptying",
        headings="candidate_sites othersites alternativesites", blank="A position a line",
        help="For a box that is not built yet. A plan picks one of these or its own position.")
    address: str = declare(
        "", "text", "address", longest=MAX_NAME_LENGTH, listed=True, asides="location site address",
        headings="address streetaddress fulladdress addrfull address1 addressline1 addr1 addr "
        "adresse anschrift direccion indirizzo adres street streetname addrstreet addressstreet "
        "road roadname strasse rue voie lbvoie lbvoieext nomvoie libellevoie calle straat standort "
        "locationdescription")
    notes: str = declare(
        "", "long text", "notes for the driver", longest=MAX_NOTES_LENGTH, listed=True,
        headings="notes note drivernotes instructions comments comment remarks bemerkung remarques "
        "cmt", asides="driver")
    priority: int = declare(
        0, "priority", "priority", within=(min(PRIORITIES), max(PRIORITIES)), section="Collections",
        in_bulk=True, listed=True, headings="priority prioritat priorite",
        help="Low, normal or high. Higher comes first when not all boxes fit.")
    dispatch_seconds: int | None = declare(
        None, "time", "dispatch", within=A_DAY, section="Collections", in_bulk=True,
        headings="dispatch dispatchtime despatch despatchtime fordispatch", blank="Automatic",
        help="Its mail must be at the depot, or its mail centre, by then.")
    extra: tuple[tuple[str, str], ...] = declare(
        (), "columns", "other columns", section=None, help="From an import. No plan uses them.")
    kind: str = declare(
        BOX, "kind of stop", "kind", choices=(BOX, COUNTER, CUSTOMER), in_bulk=True, listed=True,
        headings="kind stopkind kindofstop stoptype typeofstop",
        help="Only boxes are retimed. Customers do not count for coverage.")
    late_minutes: int | None = declare(
        None, "lateness", "minutes late allowed", within=(0, ALL_DAY), section="Collections",
        in_bulk=True, listed=True, blank="As in the plan", example='15, or "any time"',
        headings="late_minutes minuteslate minuteslateallowed lateness latenessminutes",
        help="After a posted time that is not a window.")
    on_delivery: bool = declare(
        False, "yes or no", "emptied on delivery", section="Collections", in_bulk=True, listed=True,
        headings="on_delivery emptiedondelivery collectedondelivery collectionondelivery",
        help="No van is sent. It still counts for coverage, and takes records.")
    seconds_per_load: float = declare(
        0.0, "pace", "time per unit of load", unit="seconds", within=(0, 3600), section="Emptying",
        in_bulk=True, headings="seconds_per_load secondsperunit timeperload timeperunit",
        help="It is added to the time to empty.")
    van_types: tuple[str, ...] = declare(
        (), "types", "only these types of van", section="Emptying", in_bulk=True,
        headings="allowed_van_types allowedtypes vantypes")
    depot: str = declare(
        "", "own depot", "depot", section="Emptying", in_bulk=True, listed=True,
        headings="depot depotname", blank="Any", help="Only its vans empty the box.")
    # fmt: on
    # Where the load differs by day, this lets all days agree on which vans can hold it.
    heaviest_load: float = 0.0
    first_load: float | None = None  # That of the day's first collection, if it has its own.
    day_loads: dict[str, float] = field(default_factory=dict, hash=False)  # See `on`.

    def __post_init__(self) -> None:
        check_fields(self, BOX_FIELDS, f"Box {self.id}")

    @property
    def positions(self) -> tuple[Position, ...]:
        """Its own position, then its candidate sites, each once."""
        return tuple(dict.fromkeys(((self.lat, self.lon), *self.sites)))

    @property
    def emptying_seconds(self) -> int:
        longer = math.ceil(round(self.seconds_per_load * self.load, 6))
        return min(self.service_seconds + longer, DAY_SECONDS)

    def on(self, day: str | None) -> "Box":
        """With that day's loads in place of its loads by day."""
        if not (loads := self.day_loads):
            return self
        return replace(
            self,
            load=loads.get(day or "", self.load),
            heaviest_load=max(self.load, *loads.values()),
            first_load=loads.get(f"{day}{FIRST}"),
            day_loads={},
        )

    def load_of(self, collection: int) -> float:
        """The day's posted collections count from 1."""
        return self.load if collection > 1 or self.first_load is None else self.first_load

    def allows(self, van: Van) -> bool:
        if self.depot and self.depot != van.depot.name:
            return False
        if self.vans is None and not self.van_types:
            return True
        is_of_type = van.type.casefold() in map(str.casefold, self.van_types)
        return is_of_type or van.name in (self.vans or ())

    def among(self, vans: Sequence[Van]) -> "Box":
        """With its depot spelt as theirs, and any types among its `vans` in its `van_types`."""
        if self.depot and not any(van.depot.name == self.depot for van in vans):
            spelt = {van.depot.name.casefold(): van.depot.name for van in vans}
            if name := spelt.get(self.depot.casefold()):
                return replace(self, depot=name).among(vans)
        if not self.vans or not (others := self.vans - {van.name for van in vans}):
            return self
        known = {van.type.casefold(): van.type for van in reversed(vans) if van.type}
        types = {name: known[name.casefold()] for name in others if name.casefold() in known}
        names = self.vans.difference(types) or None
        return replace(self, vans=names, van_types=(*self.van_types, *types.values()))

    def collections(
        self, day: str | None, begins: int = 0, ends: int | None = None
    ) -> tuple[int | None, ...]:
        """The posted time of each collection on `day`; None for one that may be at any time.

        With night rounds, the working day `begins` after midnight, or `ends` on the next day.
        """
        if day is None or self.posted_times is None:
            return () if day in self.closed_days else (None,)
        days, at = list(DAYS), list(DAYS).index(day)
        today, tomorrow = (
            () if days[index] in self.closed_days else self.posted_times[index]
            for index in (at, (at + 1) % len(days))
        )
        ends = begins if ends is None else ends
        by_day = (time for time in map(opening, today) if time >= begins)
        by_night = (time + DAY_SECONDS for time in map(opening, tomorrow) if time < ends)
        return tuple(dict.fromkeys((*by_day, *by_night)))

    def window(self, day: str | None, posted: int) -> Window | None:
        """The window that opens at one of the times that `collections` gives, if that is one."""
        if day is None or self.posted_times is None:
            return None
        times = self.posted_times[(list(DAYS).index(day) + posted // DAY_SECONDS) % len(DAYS)]
        windows = (time for time in times if isinstance(time, Window))
        return next((one for one in windows if one.opens == posted % DAY_SECONDS), None)

    def on_time_until(self, day: str | None, posted: int, lateness: int) -> int:
        """By its window, or else by its own lateness, or else by the plan's `lateness`."""
        if window := self.window(day, posted):
            return posted + window.seconds
        if self.late_minutes == ALL_DAY:
            return (posted // DAY_SECONDS + 1) * DAY_SECONDS
        return posted + (lateness if self.late_minutes is None else self.late_minutes * 60)

    def has_own_deadline(self, day: str | None, posted: int | None) -> bool:
        """Whether its driver must be told by when to come, as it is not like the others."""
        is_own = self.late_minutes not in (None, ALL_DAY)
        return posted is not None and (is_own or self.window(day, posted) is not None)


# fmt: off
BOX_FIELDS = fields_of(
    Box,
    Declaration(
        True, "yes or no", "active", name="active", section="Emptying", listed=True,
        help="An inactive box is left out of plans."),
    Declaration(
        {}, "day loads", "loads by day", name="day_loads", within=(0, LARGEST_LOAD),
        attribute="day_loads", headings="loads_by_day dayloads loadbyday",
        section="Emptying", blank="The same every day", example="Mon 2.5; Sat 1",
        help='In place of the load on these days. "Mon first 4" is for its first collection.'),
    Declaration(
        False, "yes or no", "driver may cross the street", name="may_cross",
        attribute="rules.may_cross", section="Emptying", in_bulk=True,
        headings="may_cross drivermaycross crossingallowed"),
    Declaration(
        (), "markers", "pickups switched off", name="switched_off", attribute="rules.switched_off",
        section=None),
    Declaration(
        (), "markers", "pickups placed by hand", name="placed", attribute="rules.placed",
        section=None),
    Declaration(
        "", "long text", "doubt of its position", name="doubt", section=None,
        help="Why its address may have placed it wrongly. Moving the box clears this."),
    first="ref name lat lon service_seconds load day_loads posted_times closed_days active vans "
    "may_cross",
)
# fmt: on
