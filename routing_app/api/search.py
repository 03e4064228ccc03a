"""Finding boxes, streets, junctions, houses and positions in an area."""

from typing import Literal

from django.http import HttpRequest
from ninja import Query, Router, Schema
from ninja.pagination import paginate

from routing_app import places
from routing_app.api.answers import REFUSALS, Pages, Refused
from routing_app.roads import InputError
from routing_app.views.access import get_area
from routing_app.views.search import LONGEST_QUERY, find

router = Router()


class PlaceOut(Schema):
    kind: Literal["box", "depot", "street", "junction", "address", "position"]
    label: str
    lat: float
    lon: float


@router.get("/{int:area_id}/search", response={200: list[PlaceOut]} | REFUSALS)
@paginate(Pages)
def search(
    request: HttpRequest,
    area_id: int,
    q: str = Query("", max_length=LONGEST_QUERY),  # type: ignore[type-arg]
) -> list[places.Found]:
    """Best first. `q` may be a box, a street, "Taylor & 23rd", an address or "45.51, -122.67"."""
    try:
        return find(get_area(request, area_id), q)
    except InputError as error:
        raise Refused(409, str(error)) from None
