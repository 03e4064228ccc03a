"""What each box costs, as a list and on the map."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from routing_app.day.fills import FILL_WEEKS, boxes_with_fills
from routing_app.models import Costing
from routing_app.review.costing.prices import remarks
from routing_app.views.access import get_area

_PAGE_SIZE = 50
_COLUMNS = {
    "box": "Box",
    "week_cost": "Costs a week",
    "mean_fill": "How full",
    "homes_near": "Homes near",
    "homes_needing": "Homes that need it",
}
# Of the boxes, the dearest first: where each darker shade on the map begins.
_SHADE_SHARES = 0.5, 0.2, 0.05


def show(request: HttpRequest, area_id: int) -> HttpResponse:
    """`sort` is a column, after a minus for the greatest first. Blanks come last either way."""
    area = get_area(request, area_id)
    costing = Costing.objects.filter(area=area, status=Costing.Status.DONE).defer("inputs").first()
    if costing is None:
        return redirect("costing", area_id)
    boxes, sort = boxes_with_fills(costing), request.GET.get("sort", "")
    sort = sort if sort.removeprefix("-") in _COLUMNS else "-week_cost"
    by, falls = sort.removeprefix("-"), sort.startswith("-")
    known = sorted((b for b in boxes if b[by] is not None), key=lambda b: b[by], reverse=falls)
    costs = [one["week_cost"] for one in boxes]
    floors = {costs[int(share * len(costs))] for share in _SHADE_SHARES if costs}
    links = {str(key): pk for key, pk in area.boxes.values_list("key", "pk")}
    for one in boxes:
        one |= {"remarks": remarks(one), "pk": links.get(one["key"])}
    page = Paginator(known + [one for one in boxes if one[by] is None], _PAGE_SIZE)
    context = {
        "area": area,
        "tab": "scenario" if area.live_id else "review",
        "costing": costing,
        "boxes": boxes,
        "page": page.get_page(request.GET.get("page")),
        "columns": [
            {
                "label": label,
                "order": name == by and ("descending" if falls else "ascending"),
                "sort": f"-{name}" if (not falls if name == by else name != "box") else name,
            }
            for name, label in _COLUMNS.items()
        ],
        "floors": sorted(floors - {min(costs, default=0)}),
        "has_fills": any(one["fills"] for one in boxes),
        "has_homes": all(one["homes_near"] is not None for one in boxes),
        "fill_weeks": FILL_WEEKS,
    }
    return render(request, "postround/review/costing/boxes.html", context)
