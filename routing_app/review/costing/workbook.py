"""The live week and its scenarios as a workbook."""

from collections.abc import Sequence

from routing_app.exchange.exports.tables import Cell, Sheet, write_xlsx
from routing_app.review.costing.figures import Figures
from routing_app.review.costing.prices import remarks
from routing_app.review.costing.telling import Line, Result, by_depot, in_all, lines, verdict
from routing_app.wording import DAYS, Units

_NAME = "Area or scenario"
_OF_A_DAY = "cost duties paid_seconds metres kwh co2_kg collections on_time_share unserved"
_OF_A_BOX = {
    "box": "Box",
    "name": "Name",
    "address": "Address",
    "lat": "Latitude",
    "lon": "Longitude",
    "week_cost": "Cost a week",
    "mean_fill": "Mean fill",
    "homes_near": "Homes near",
    "homes_needing": "Homes that need it",
    "duties": "Duties that go",
}
_BESIDE = "With its neighbours", "With its whole duties", "Remarks"


def week_workbook(
    weeks: Sequence[tuple[str, Result]], boxes: Sequence[Figures], units: Units
) -> bytes:
    """Each week comes with its name, and the live one is first. `boxes` are those of one week."""
    every, live = lines(units), weeks[0][1]
    of_day = [
        line._replace(label=line.label.replace(" a week", ""))
        for line in every
        if line.key in _OF_A_DAY.split()
    ]
    totals = [
        {_NAME: name} | _against(one, live) | _cells(every, in_all(one)) for name, one in weeks
    ]
    depots = [
        {_NAME: name, "Depot": row["depot"]} | _cells(every, row)
        for name, one in weeks
        for row in by_depot(one)
    ]
    days = [
        {_NAME: name, "Day": DAYS[row["day"]]} | _cells(of_day, row)
        for name, one in weeks
        for row in one["days"]
    ]
    drivers = [
        {_NAME: name, "Van": van["van"], "Days": ", ".join(DAYS[day] for day in van["days"])}
        for name, one in weeks[1:]
        for van in one["against_live"]["changed_vans"]
    ]
    return write_xlsx(
        {
            "In all": Sheet(list(totals[0]), totals),
            "By depot": Sheet([_NAME, "Depot", *(line.label for line in every)], depots),
            "By day": Sheet([_NAME, "Day", *(line.label for line in of_day)], days),
            "Rounds that change": Sheet([_NAME, "Van", "Days"], drivers),
            "Boxes": Sheet([*_OF_A_BOX.values(), *_BESIDE], list(map(_box_cells, boxes))),
        }
    )


def _box_cells(box: Figures) -> dict[str, Cell]:
    savings = [box[name] and box[name]["week_cost"] for name in ("with_neighbours", "with_duty")]
    beside = dict(zip(_BESIDE, [*savings, " ".join(remarks(box))], strict=True))
    return {heading: box[name] for name, heading in _OF_A_BOX.items()} | beside


def _cells(wanted: Sequence[Line], figures: Figures) -> dict[str, Cell]:
    return {line.label: line._replace(places=2).of(figures) for line in wanted}


def _against(result: Result, live: Result) -> dict[str, Cell]:
    against = result["against_live"] or {}
    return {
        "Against live": verdict(result, live) if against else "",
        "Change a year": against.get("year_cost"),
        "Change a week": against.get("week_cost"),
        "Noise a week": against.get("noise"),
    }
