"""A plan as one HTML page that needs nothing from outside."""

import json
import re
from importlib.resources import files
from typing import Any

from routing_app.exchange.exports.map_data import plan_drawing, surroundings
from routing_app.maps import StreetMap
from routing_app.maps.scripts import drawing_file, saved_map_script
from routing_app.planning import Plan
from routing_app.roads import Network
from routing_app.wording import METRIC, Units

_LEAFLET = files("xstatic.pkg.leaflet") / "data"


def render_map(
    plan: Plan,
    network: Network,
    tiles: str | None = None,
    units: Units = METRIC,
    street_map: StreetMap | None = None,
) -> str:
    """The page. Without a `street_map`, it shows the network's roads alone.

    `tiles` is a URL with {z}, {x} and {y}, for another background.
    """
    # Slow to import, as folium brings pandas, and most processes never save a map.
    from routing_app.exchange.exports.folium_page import render_page

    drawing = plan_drawing(plan, units, network.bounds)
    stops = [stop for route in drawing["routes"] for stop in route["stops"]]
    places = [one["at"] for one in (*stops, *drawing["depots"], *drawing["unserved"])]
    layers = (street_map or StreetMap(network)).around(surroundings(drawing["bounds"]), places)
    return render_page(_head(drawing | {"layers": layers}), tiles)


def _head(content: dict[str, Any]) -> str:
    # With no "<" left in it, no text can close the script element.
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    style, script = ((_LEAFLET / f"leaflet.{kind}").read_text("utf-8") for kind in ("css", "js"))
    style += drawing_file("plan.css") + drawing_file("saved.css")
    script = re.sub(r"//# sourceMappingURL=\S+", "", script) + ";\n" + saved_map_script()
    return (
        '<title>Rounds · Postround</title><link rel="icon" href="data:,">\n'
        f"<style>{style}</style>\n<script>{script}</script>\n"
        f'<script type="application/json" id="plan">{data}</script>'
    )
