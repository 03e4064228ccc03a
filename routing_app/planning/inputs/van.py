"""A van, with its driver's breaks."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, replace
from typing import Any

from routing_app.planning.inputs.checks import (
    LARGEST_LOAD,
    check_range,
    fault,
)
from routing_app.planning.inputs.declaring import (
    A_DAY,
    MAX_ID_LENGTH,
    check_fields,
    declare,
    fields_of,
)
from routing_app.planning.inputs.depot import Depot
from routing_app.roads import InputError, VanProfile
from routing_app.roads.choices import VAN_HEIGHTS, VAN_WEIGHTS, VAN_WIDTHS
from routing_app.wording import DAY_SECONDS

# A limit before a van's start is on the next day, unless that makes so long a shift that it is
# likelier a mistake.
LONGEST_NIGHT = 16 * 3600
MOST_BREAKS = MOST_SHIFTS = 4  # For one van. The ways to place them multiply.
_COSTS = (0, 1e9)


@dataclass(frozen=True)
class Break:
    """A driver's break. It begins between two times, or before `after_seconds` of a shift are up.

    A round that is over before the break must begin does without it.
    """

    seconds: int
    earliest_seconds: int | None = None
    latest_seconds: int | None = None
    after_seconds: int | None = None

    def __post_init__(self) -> None:
        check_range("A break", "length in seconds", self.seconds, 1, DAY_SECONDS)
        check_range("A break", "earliest start", self.earliest_seconds, 0, DAY_SECONDS)
        check_range("A break", "latest start", self.latest_seconds, 0, DAY_SECONDS)
        check_range("A break", "time before it in seconds", self.after_seconds, 1, DAY_SECONDS)
        has_window = (self.earliest_seconds, self.latest_seconds) != (None, None)
        if has_window == (self.after_seconds is not None):
            raise InputError(
                "A break needs either a time of day, or the hours after which it is due"
            )
        if has_window and self.latest_seconds is None:
            raise InputError("A break needs the time by which it must begin")


@dataclass(frozen=True)
class Van:
    """A van. Costs are in any one currency, and a limit of None is no limit.

    With no start of its own, a shift starts with the plan. If it ends before it starts, it ends on
    the next day. Between the parts of a split shift the van is at its depot and costs nothing.
    """

    # fmt: off
    name: str = declare(
        MISSING, "text", "name", longest=MAX_ID_LENGTH,
        headings="name van vanname vehicle vehiclename fahrzeug vanid vehicleid id ref "
        "registration plate")
    depot: Depot = declare(  # noqa: RUF009
        MISSING, "depot", "starts from", headings="depot depotname startdepot base")
    speed_factor: float = declare(
        1.0, "factor", "speed factor", within=(0.05, 5), section="type", of_a_type=True,
        headings="speed_factor relativespeed speed",
        help="At 0.5 or 50%, every drive takes twice as long.")
    cost_per_km: float = declare(
        0.0, "money", "cost per km", within=_COSTS, section="type", of_a_type=True,
        headings="cost_per_km costkm perkm kmcost costperkilometre costperkilometer kostenprokm")
    cost_per_hour: float = declare(
        30.0, "money", "cost per hour", within=_COSTS, section="type", of_a_type=True,
        headings="cost_per_hour costhour costh costhr perhour hourlycost hourlyrate "
        "kostenprostunde", help="Of each paid hour.")
    fixed_cost: float = declare(
        0.0, "money", "fixed cost", within=_COSTS, section="type", of_a_type=True,
        headings="fixed_cost fixedcharge fixed fixkosten fixedcostperday costperday",
        help="Paid once if the van goes out.")
    required: bool = declare(
        False, "yes or no", "always goes out", section="unusual",
        headings="required mustbeused mustuse mandatory",
        help="Give it boxes even if it is cheaper left at the depot.")
    type: str = declare(
        "", "text", "type", longest=MAX_ID_LENGTH, section="type",
        headings="type vantype vehicletype typ")
    capacity: float | None = declare(
        None, "load", "capacity", within=(0, LARGEST_LOAD), section="type", of_a_type=True,
        headings="capacity maxload payload loadcapacity kapazitat kapazitaet capacite nutzlast",
        asides="max maximum overall total", blank="No limit",
        help="In the unit of the boxes' loads.")
    end_depot: Depot | None = declare(  # noqa: RUF009
        None, "depot", "ends at", section="unusual", headings="end_depot enddepotname",
        blank="The same")
    shift_start_seconds: int | None = declare(
        None, "start time", "shift starts", within=A_DAY, blank="Any time",
        headings="shift_start starttime start earliest from schichtbeginn")
    shift_end_seconds: int | None = declare(
        None, "end time", "shift ends", within=A_DAY, blank="Any time",
        headings="shift_end endtime end finish latest until schichtende",
        help="It may be after midnight.")
    max_shift_seconds: int | None = declare(
        None, "hours", "longest shift", within=(1, DAY_SECONDS), section="unusual",
        headings="max_shift shiftlength maxshiftlength maxshifthours shifthours maxhours "
        "maxduration", blank="No limit", example="7:30")
    height_metres: float = declare(
        VanProfile.height_metres, "metres", "height", unit="metres", within=VAN_HEIGHTS,
        section="type", of_a_type=True, headings="height_metres heightm height hohe hoehe hauteur")
    width_metres: float = declare(
        VanProfile.width_metres, "metres", "width", unit="metres", within=VAN_WIDTHS,
        section="type", of_a_type=True, headings="width_metres widthm width breite largeur")
    weight_tonnes: float = declare(
        VanProfile.weight_tonnes, "tonnes", "weight", unit="tonnes", within=VAN_WEIGHTS,
        section="type", of_a_type=True,
        headings="weight_tonnes weightt grossweight grossvehicleweight gvw weight gesamtgewicht "
        "gewicht")
    breaks: tuple[Break, ...] = declare(
        (), "breaks", "breaks", most=MOST_BREAKS, blank="None",
        headings="breaks break lunch lunchbreak mealbreak restbreak breaktime breaklength pause "
        "pausen", example="12:00-12:30, or 30 min after 4 h")
    later_shifts: tuple[tuple[int, int], ...] = declare(
        (), "shifts", "goes out again", within=A_DAY, section="unusual", blank="No",
        headings="later_shifts secondshift shift2", help="For a split shift.",
        example="16:00-20:00")
    ends_at_last_box: bool = declare(
        False, "yes or no", "ends at its last box", section="unusual",
        headings="ends_at_last_box endsatitslastbox",
        help="The drive back is then neither planned nor paid.")
    range_km: float | None = declare(
        None, "km", "range", unit="km", within=(0.001, 100_000), section="type", of_a_type=True,
        headings="range_km range maxdistance batteryrange reichweite autonomie", blank="No limit",
        help="For a whole day.")
    days: tuple[str, ...] = declare(
        (), "working days", "working days", blank="Every day", example="Mon-Fri",
        headings="days workingdays workdays daysavailable availabledays operatingdays")
    min_paid_seconds: int = declare(
        0, "paid hours", "guaranteed hours", within=A_DAY, section="pay", blank="None", example="4",
        headings="min_paid_hours minpaid minimumpaid minpaidtime minimumpaidtime minhours "
        "minimumhours guaranteed guarantee guaranteedminimum",
        help="A driver who goes out is paid for at least this long.")
    sign_on_seconds: int = declare(
        0, "paid minutes", "time to sign on", within=A_DAY, section="pay", blank="None",
        example="15 min", headings="sign_on_minutes signon signontime signingon signingontime",
        help="Paid once a day, on top of the round.")
    overtime_after_seconds: int = declare(
        0, "paid hours", "overtime after", within=A_DAY, section="pay", blank="No overtime",
        example="8", headings="overtime_after_hours overtimeafter overtimefrom overtimethreshold",
        help="Of paid time, signing on included.")
    overtime_per_hour: float = declare(
        0.0, "money", "overtime per hour", within=_COSTS, section="pay",
        headings="overtime_per_hour overtimerate overtimecost overtimecostperhour overtimepay",
        help="The whole cost of such an hour, in place of the cost per hour.")
    kwh_per_km: float = declare(
        0.0, "rate", "energy", unit="kWh per km", within=(0, 20), section="type", of_a_type=True,
        headings="kwh_per_km kwhkm energykwhperkm energykwhkm energyperkm",
        help="A litre of diesel has about 10 kWh.")
    co2_grams_per_km: float = declare(
        0.0, "rate", "emissions", unit="grams of CO2 per km", within=(0, 5000), section="type",
        of_a_type=True, headings="co2_grams_per_km co2gperkm co2gkm gco2km gco2perkm co2perkm")
    owning_cost: float = declare(
        0.0, "money", "cost to own per week", within=_COSTS, section="type", of_a_type=True,
        headings="owning_cost_per_week owningcost costtoown costtoownperweek leaseperweek",
        help="Paid whether or not it goes out. It counts in the cost of the week, and in no plan.")
    # fmt: on

    def __post_init__(self) -> None:
        owner = f"Van '{self.name}'"
        check_fields(self, VAN_FIELDS, owner)
        check_shifts(self.shift_start_seconds, self.shift_end_seconds, self.later_shifts, owner)

    def works_on(self, day: str | None) -> bool:
        return day is None or not self.days or day in self.days

    @property
    def last_depot(self) -> Depot:
        return self.end_depot or self.depot

    @property
    def unloads_at(self) -> list[Depot]:
        """Where it may call between trips: only where its mail would make its dispatches."""
        last = self.last_depot
        if last.mail_centre:
            return [last.mail_depot]
        return [
            depot
            for depot in dict.fromkeys((self.depot, last))
            if depot.unload_seconds is not None and not depot.mail_centre
            if set(last.dispatch_seconds) <= set(depot.dispatch_seconds)
        ]

    @property
    def has_pay_rules(self) -> bool:
        return bool(self.min_paid_seconds or self.sign_on_seconds or self.overtime_after_seconds)

    def paid_seconds(self, worked: int) -> int:
        return max(worked + self.sign_on_seconds, self.min_paid_seconds)

    def overtime_seconds(self, worked: int) -> int:
        after = self.overtime_after_seconds
        return max(self.paid_seconds(worked) - after, 0) if after else 0

    def cost(self, metres: float, seconds: int) -> float:
        """Of one round."""
        overtime = self.overtime_seconds(seconds)
        ordinary = self.paid_seconds(seconds) - overtime
        pay = (self.cost_per_hour * ordinary + self.overtime_per_hour * overtime) / 3600
        return self.fixed_cost + (self.cost_per_km * metres / 1000 + pay)

    def after_working(self, seconds: int) -> "Van":
        """The van for the rest of its day: what it costs from now on is all that it costs."""
        counted, after = seconds + self.sign_on_seconds, self.overtime_after_seconds
        return replace(
            self,
            fixed_cost=0,
            sign_on_seconds=0,
            min_paid_seconds=max(self.min_paid_seconds - counted, 0),
            overtime_after_seconds=after and max(after - counted, 1),
        )


VAN_FIELDS = fields_of(
    Van,
    first="name type capacity depot shift_start_seconds shift_end_seconds later_shifts "
    "max_shift_seconds end_depot ends_at_last_box",
)
OF_A_TYPE = tuple(name for name, field in VAN_FIELDS.items() if field.of_a_type)


def check_shifts(
    start: int | None, end: int | None, later: tuple[tuple[int, int], ...], owner: str = ""
) -> None:
    """Raise InputError unless the parts of a van's shift fit together."""
    if start is not None and start == end:
        raise fault(owner, "the shift ends when it starts")
    if start is not None and end is not None and 0 < start - end < DAY_SECONDS - LONGEST_NIGHT:
        night = f"a night shift of over {LONGEST_NIGHT // 3600} hours"
        raise fault(owner, f"the shift ends before it starts, or is {night}")
    if not later:
        return
    check_range(owner, "number of shifts", 1 + len(later), 1, MOST_SHIFTS)
    if start is None or end is None:
        raise fault(owner, "each part of a split shift needs a start and an end")
    times = (end, *(time for shift in later for time in shift))
    since_start = [(time - start) % DAY_SECONDS for time in times]
    if since_start != sorted(since_start) or any(a == b for a, b in later):
        raise fault(owner, "the parts of a split shift must be in order and not overlap")


def check_overtime(values: Mapping[str, Any], owner: str = "") -> None:
    """Raise InputError unless a van's overtime fits its cost per hour.

    A van cannot check this of itself, since a list may leave that cost to the van's type.
    """
    hourly, after, rate = (
        values.get(name) or 0
        for name in ("cost_per_hour", "overtime_after_seconds", "overtime_per_hour")
    )
    if bool(after) != bool(rate):
        raise fault(owner, "overtime needs both the hours after which it begins and its cost")
    if rate and rate < hourly:
        raise fault(
            owner,
            f"overtime costs {rate:g} an hour, which is less than an ordinary hour's {hourly:g}. "
            "Give the whole cost of an hour of overtime",
        )


class VanError(InputError):
    """A van cannot go out at all. `depot` is given if that is to blame."""

    def __init__(self, message: str, van: Van, depot: Depot | None = None) -> None:
        super().__init__(message)
        self.van, self.depot = van, depot
