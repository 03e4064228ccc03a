"""How full each box has lately been found, to set beside what it costs."""

from datetime import timedelta
from typing import Any

from django.db.models import Avg, Count, Max

from routing_app.models import Costing, Result

FILL_WEEKS = 13  # Up to the last record of a fill. More is steadier, and slower to show a change.


def boxes_with_fills(costing: Costing) -> list[dict[str, Any]]:
    """The fills are today's, since new records do not make a costing out of date."""
    results = Result.objects.filter(area=costing.area.live_area).exclude(fill=None)
    if last := results.aggregate(last=Max("date"))["last"]:
        results = results.filter(date__gt=last - timedelta(weeks=FILL_WEEKS))
    rows = results.values_list("box_key").annotate(Avg("fill"), Count("fill"))
    found = {str(key): {"mean_fill": round(mean, 3), "fills": count} for key, mean, count in rows}
    unknown = {"mean_fill": None, "fills": 0}
    return [one | found.get(one["key"], unknown) for one in costing.result["boxes"]]
