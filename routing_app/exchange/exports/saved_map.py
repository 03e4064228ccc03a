"""A plan as one HTML page that needs nothing from outside."""

import json
import re
from importlib.resources import files
from typing import Any

from routing_app.exchange.exports.map_data import map_data
from routing_app.exchange.exports.units import METRIC, Units
from routing_app.planning import Plan
from routing_app.roads import Network

_LEAFLET = files("xstatic.pkg.leaflet") / "data"
_PAGE = files("routing_app.exchange.exports") / "page"


def render_map(
    plan: Plan, network: Network, tiles: str | None = None, units: Units = METRIC
) -> str:
    """The page. `tiles` is a URL with {z}, {x} and {y}, for a background under the roads."""
    # Slow to import, as folium brings pandas, and most processes never save a map.
    from routing_app.exchange.exports.folium_page import render_page

    return render_page(_head(map_data(plan, network, units)), tiles)


def _head(content: dict[str, Any]) -> str:
    # With no "<" left in it, no text can close the script element.
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    styles = [_LEAFLET / "leaflet.css", _PAGE / "plan.css"]
    scripts = [_LEAFLET / "leaflet.js", _PAGE / "lines.js", _PAGE / "plan.js"]
    style = "\n".join(path.read_text("utf-8") for path in styles)
    script = "\n".join(path.read_text("utf-8") for path in scripts)
    script = re.sub(r"//# sourceMappingURL=\S+", "", script)
    return (
        '<title>Rounds · Postround</title><link rel="icon" href="data:,">\n'
        f"<style>{style}</style>\n<script>{script}</script>\n"
        f'<script type="application/json" id="plan">{data}</script>'
    )
