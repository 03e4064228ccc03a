"""The shapes of requests and answers. They check types; the forms check values."""

from typing import Annotated, Any, Literal

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field, create_model

from routing_app import planning
from routing_app.exchange.limits import MAX_COLUMNS
from routing_app.models import Area, Job, PostBox, RoadMap

TimeOfDay = Annotated[int | None, Field(description="Seconds after midnight.")]
Seconds = Annotated[int, Field(ge=0, le=86_400)]
Cell = Annotated[list[str], Field(min_length=2, max_length=2)]
Position = Annotated[list[float], Field(min_length=2, max_length=2)]
Side = Literal["", "left", "right"]
Weekday = Literal[*planning.DAYS]  # type: ignore[valid-type]


class Body(BaseModel):
    """A misspelt field is refused, not dropped."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


def _body(name: str, fields: type[BaseModel], *required: str, **more: Any) -> Any:
    """A body in which all but the required fields may be left out. That is not the same as null."""
    types: dict[str, Any] = {
        key: (field.rebuild_annotation(), Field(description=field.description))
        if key in required
        else (field.rebuild_annotation(), _optional(field.description))
        for key, field in fields.model_fields.items()
    }
    return create_model(name, __base__=Body, **types | more)


def _optional(description: str | None) -> Any:
    # A plain default would appear in the reference, as if it were the value that is used.
    return Field(default_factory=lambda: None, description=description)


class Refusal(Schema):
    detail: str
    errors: dict[str, list[str]] = Field({}, description="The causes, by field.")


class _AreaFields(BaseModel):
    name: str
    units: Literal["km", "miles"] = Field(
        description="For pages and sentences. Numbers are metric."
    )
    driving_side: Side = Field(description="Blank: from where the map lies.")
    chosen_time_zone: str = Field(description="An IANA name. Blank: from where the map lies.")
    walk_metres: float
    corner_metres: float
    u_turns: Literal["junctions", "dead_ends"]
    turn_mid_block: bool
    far_kerb: bool
    ferries: bool


class MapOut(Schema):
    id: int
    filename: str
    status: Job.Status
    error: str
    extent: list[float] = Field(description="South, west, north and east, once it is read.")
    driving_side: Side
    time_zone: str


class AreaOut(_AreaFields, Schema):
    id: int
    can_edit: bool
    can_admin: bool
    revision: int = Field(description="Counts the changes that put plans out of date.")
    road_map: MapOut | None = Field(description="The map in use.")
    newest_map: MapOut | None = Field(description="Poll its status after sending a map.")

    @staticmethod
    def resolve_newest_map(area: Area) -> RoadMap | None:
        return next(iter(area.road_maps.all()), None)


class MapSource(Schema):
    """With a file, a rectangle clips it. Without one, the place or rectangle is downloaded."""

    place: str = ""
    south: str = ""
    west: str = ""
    north: str = ""
    east: str = ""


class NewArea(MapSource):
    name: str
    driving_side: Side = ""


class _BoxFields(BaseModel):
    ref: str = Field(description="Your own id, unique in the area. Plans name boxes by it.")
    name: str
    lat: float
    lon: float
    active: bool
    service_seconds: int
    load: float
    posted_times: str = Field(description="Such as `Mo-Fr 09:00,17:00; Sa 12:00`.")
    closed_days: str = Field(description="Such as `Sat, Sun`.")
    may_cross: bool
    vans: list[int] = Field(description="The ids of the vans that may empty it. Empty: any.")
    sites: list[Position] = Field(description="Other candidate sites, each `[lat, lon]`.")
    address: str
    notes: str = Field(description="For the driver.")
    priority: int = Field(description="From -9 to 9. Higher comes first when not all boxes fit.")
    dispatch_seconds: TimeOfDay
    day_loads: dict[Weekday, float] = Field(description="In place of `load` on these days.")
    extra: Annotated[list[Cell], Field(max_length=MAX_COLUMNS)] = Field(
        description="Your other columns, each `[heading, text]`. No plan uses them."
    )


class PickupOut(Schema):
    lat: float
    lon: float
    bearing: float
    street: str
    kerb: str
    side_unknown: bool
    walk_metres: float


class BoxOut(_BoxFields, Schema):
    id: int
    version: int
    pickups: list[PickupOut] = Field(description="A worker finds them soon after each change.")
    no_pickup_reason: str

    @staticmethod
    def resolve_vans(box: PostBox) -> list[int]:
        return [van.pk for van in box.vans.all()]


class _DepotFields(BaseModel):
    name: str
    lat: float
    lon: float
    cutoff_seconds: TimeOfDay
    dispatch_seconds: list[Seconds] = Field(
        description="When mail leaves it, in seconds after midnight."
    )
    unload_seconds: int | None = Field(description="Null: vans do not call between trips.")


class DepotOut(_DepotFields, Schema):
    id: int
    version: int


class _VanFields(BaseModel):
    name: str
    type: str
    depot: int
    end_depot: int | None = Field(description="Null: where it starts.")
    speed_factor: float
    cost_per_hour: float
    cost_per_km: float
    fixed_cost: float
    capacity: float | None
    height_metres: float
    width_metres: float
    weight_tonnes: float
    shift_start_seconds: TimeOfDay
    shift_end_seconds: TimeOfDay
    max_shift_seconds: int | None
    required: bool = Field(description="It goes out even if it is cheaper left at the depot.")
    breaks: str = Field(description="Such as `12:00-12:30; 30 min after 4 h`.")
    later_shifts: str = Field(description="The further parts of a split shift: `16:00-20:00`.")
    ends_at_last_box: bool
    range_km: float | None
    days: str = Field(description="Such as `Mon, Tue`. Blank: every day.")


class VanOut(_VanFields, Schema):
    id: int
    version: int
    depot: int = Field(validation_alias="depot_id")
    end_depot: int | None = Field(validation_alias="end_depot_id")


AreaChange = _body("AreaChange", _AreaFields)
NewBox = _body("NewBox", _BoxFields, "ref")
BoxChange = _body(
    "BoxChange", _BoxFields, version=(int, Field(description="The version that you last read."))
)
NewDepot = _body("NewDepot", _DepotFields, "name", "lat", "lon")
_VERSION = int, _optional("The version that you last read. Without it, the last change wins.")
DepotChange = _body("DepotChange", _DepotFields, version=_VERSION)
NewVan = _body("NewVan", _VanFields, "name", "depot")
VanChange = _body("VanChange", _VanFields, version=_VERSION)
