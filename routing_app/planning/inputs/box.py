"""A post box, and when it is emptied."""

from dataclasses import MISSING, dataclass, field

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
from routing_app.roads import BoxRules, InputError
from routing_app.wording import DAY_SECONDS, DAYS

MOST_SITES = 20  # For one box. Each adds its pickups to the table, and is appraised at every move.

# For each day from Monday, the times of its collections, in order.
PostedTimes = tuple[tuple[int, ...], ...]
Position = tuple[float, float]  # (lat, lon)


@dataclass(frozen=True)
class Box:
    """A post box. With no `posted_times` it is emptied once a day, at any time.

    `closed_days` are keys of DAYS, and overrule the posted times. `vans` are names.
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
        headings="allowed_vans vans", help="With none chosen, any van may empty it.")
    load: float = declare(
        0.0, "load", "load", within=(0, LARGEST_LOAD), section="Emptying", in_bulk=True,
        headings="load demand volume weight sacks menge", asides="mail", help="Per collection.")
    posted_times: PostedTimes | None = declare(  # noqa: RUF009
        None, "posted times", "posted times", within=A_DAY, longest=2000, section="Collections",
        in_bulk=True, listed=True, blank="Any time",
        headings="collection_times collectiontime postedtimes postedtime lastcollection "
        "lastcollectiontime posted pickuptimes pickuptime leerungszeiten leerungszeit",
        help="As on its label.", example="5:15pm, or Mo-Fr 09:00,17:00; Sa 12:00")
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
        0, "priority", "priority", within=(-9, 9), section="Collections", in_bulk=True, listed=True,
        headings="priority prioritat priorite",
        help="Low, normal or high. Higher comes first when not all boxes fit.")
    dispatch_seconds: int | None = declare(
        None, "time", "dispatch", within=A_DAY, section="Collections", in_bulk=True,
        headings="dispatch dispatchtime despatch despatchtime fordispatch", blank="Automatic",
        help="Its mail must be at a depot by then.")
    extra: tuple[tuple[str, str], ...] = declare(
        (), "columns", "other columns", section=None, help="From an import. No plan uses them.")
    # fmt: on
    # Where the load differs by day, this lets all days agree on which vans can hold it.
    heaviest_load: float = 0.0

    def __post_init__(self) -> None:
        owner = f"Box {self.id}"
        check_fields(self, BOX_FIELDS, owner)
        if self.posted_times is not None:
            week = tuple(tuple(sorted(set(times))) for times in self.posted_times)
            if len(week) != len(DAYS):
                raise InputError(f"{owner}: the posted times must cover 7 days, not {len(week)}")
            object.__setattr__(self, "posted_times", week)

    @property
    def positions(self) -> tuple[Position, ...]:
        """Its own position, then its candidate sites, each once."""
        return tuple(dict.fromkeys(((self.lat, self.lon), *self.sites)))

    def allows(self, van: Van) -> bool:
        return self.vans is None or van.name in self.vans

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
        night = (time + DAY_SECONDS for time in tomorrow if time < ends)
        return tuple(dict.fromkeys((*(time for time in today if time >= begins), *night)))


# fmt: off
BOX_FIELDS = fields_of(
    Box,
    Declaration(
        True, "yes or no", "active", name="active", section="Emptying", listed=True,
        help="An inactive box is left out of plans."),
    Declaration(
        {}, "day loads", "loads by day", name="day_loads", within=(0, LARGEST_LOAD),
        section="Emptying", blank="The same every day", example="Mon 2.5; Sat 1",
        help="In place of the load on these days."),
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
