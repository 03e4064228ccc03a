"""A costing's list of boxes: as they were when it began, and then with their prices."""

from typing import Any

from routing_app.models import Costing, Coverage
from routing_app.planning import InputError
from routing_app.review.costing.prices import DayPrices, Guarantee, Price, price_week
from routing_app.review.coverage.measuring import Need
from routing_app.tasks.costing.reading import Week


def boxes_of(costing: Costing, week: Week) -> list[dict[str, Any]]:
    """The counts of homes are None where the homes are not known."""
    try:
        needs = Coverage.of(costing.area).survey(week.road_map).needs(week.boxes)
    except InputError:
        needs = {}
    return [
        {"box": box.id, "key": str(week.inputs.keys.boxes[box.id])}
        | {name: getattr(box, name) for name in ("name", "address", "lat", "lon", "kind")}
        | needs.get(box.id, Need(None, None))._asdict()
        for box in week.boxes
    ]


def with_prices(costing: Costing) -> list[dict[str, Any]]:
    """The dearest first."""
    days = {
        day: [_read(*part.prices) for part in parts]
        for day, parts in costing.parts_by_day().items()
    }
    boxes = costing.result["boxes"]
    prices = price_week([one["box"] for one in boxes], days)
    return sorted((one | prices[one["box"]] for one in boxes), key=lambda one: -one["week_cost"])


def _read(prices: list[Any], guarantees: list[Any], unserved: list[str]) -> DayPrices:
    return DayPrices([*map(Price._make, prices)], [*map(Guarantee._make, guarantees)], unserved)
