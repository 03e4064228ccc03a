"""The shapes of requests and answers. They check types; the forms check values."""

from typing import Annotated, Any, Literal

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field, create_model

from routing_app import planning
from routing_app.exchange.cells.kinds import KINDS, stored_default
from routing_app.exchange.limits import MAX_COLUMNS
from routing_app.models import Area, Job, PostBox, RoadMap
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from routing_app.planning.inputs.box import LOAD_DAYS
from routing_app.planning.inputs.declaring import Fields

Seconds = Annotated[int, Field(ge=0, le=86_400)]
Cell = Annotated[list[str], Field(min_length=2, max_length=2)]
Position = Annotated[list[float], Field(min_length=2, max_length=2)]
Side = Literal["", "left", "right"]
Weekday = Literal[*planning.DAYS]  # type: ignore[valid-type]

# The kinds of field whose JSON needs more than a plain type, each with its shape in words.
_SHAPES: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("seconds", "minutes", "hours"), (int, "In seconds.")),
    **dict.fromkeys(
        ("time", "start time", "end time", "cut-off"), (int, "In seconds after midnight.")
    ),
    "times": (list[Seconds], "In seconds after midnight."),
    "priority": (int, "From -9 to 9."),
    "positions": (list[Position], "Each is `[lat, lon]`."),
    "day loads": (dict[Literal[*LOAD_DAYS], float], ""),  # type: ignore[valid-type]
    "columns": (Annotated[list[Cell], Field(max_length=MAX_COLUMNS)], "Each is `[heading, text]`."),
    "depot": (int, "A depot's id."),
    "own depot": (int | None, "A depot's id. Null: any."),
    "vans": (list[int], "Their ids."),
    "types": (list[str], "Each is the `type` of a van."),
    "kind of stop": (Literal[*BOX_FIELDS["kind"].choices], ""),
    "lateness": (int, "1440 is any time until midnight."),
}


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


def _declared(name: str, fields: Fields, *left_out: str) -> Any:
    """The fields of a box, van or depot, as they are stored."""
    types: dict[str, Any] = {}
    for key, field in fields.items():
        if key in left_out:
            continue
        shape, form = _SHAPES.get(field.kind, (KINDS[field.kind].stored_as, ""))
        if shape is str and field.example:
            form = f"Such as {field.example}."
        words = [f"{field.title.capitalize()}.", field.help, form]
        if field.default is None and stored_default(field) is None:
            shape |= None
            words.append(field.blank and f"Null: {field.blank.lower()}.")
        types[key] = shape, Field(description=" ".join(filter(None, words)))
    return create_model(name, **types)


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
    live: int | None = Field(validation_alias="live_id", description="If this is its scenario.")
    can_edit: bool
    can_admin: bool
    revision: int = Field(description="Counts the changes to what goes into plans.")
    road_map: MapOut | None = Field(description="The map in use.")
    newest_map: MapOut | None = Field(description="Poll its status after sending a map.")
    offered_map: MapOut | None = Field(description="A map of somewhere else, not yet in use.")
    previous_map: MapOut | None = Field(description="The map that the present one replaced.")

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


_BoxFields = _declared("BoxFields", BOX_FIELDS, "switched_off", "placed")
_DepotFields = _declared("DepotFields", DEPOT_FIELDS)
_VanFields = _declared("VanFields", VAN_FIELDS)


class PickupOut(Schema):
    lat: float
    lon: float
    bearing: float
    street: str
    kerb: str
    side_unknown: bool
    walk_metres: float


class BoxOut(_BoxFields, Schema):  # type: ignore[misc, valid-type]
    id: int
    version: int
    pickups: list[PickupOut] = Field(description="A worker finds them soon after each change.")
    no_pickup_reason: str
    depot: int | None = Field(validation_alias="depot_id", description="A depot's id. Null: any.")

    @staticmethod
    def resolve_vans(box: PostBox) -> list[int]:
        return [van.pk for van in box.vans.all()]


class DepotOut(_DepotFields, Schema):  # type: ignore[misc, valid-type]
    id: int
    version: int


class VanOut(_VanFields, Schema):  # type: ignore[misc, valid-type]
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
