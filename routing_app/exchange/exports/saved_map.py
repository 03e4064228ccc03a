"""A plan as one HTML page that needs nothing from outside."""

import json
import re
from importlib.resources import files
from typing import Any

import folium
from branca.element import Element, MacroElement
from folium.template import Template

from routing_app.exchange.exports.map_data import map_data
from routing_app.exchange.exports.units import METRIC, Units
from routing_app.planning import Plan
from routing_app.roads import Network

_MAX_ZOOM = 20
_MAX_TILE_ZOOM = 19
_LEAFLET = files("xstatic.pkg.leaflet") / "data"
_PAGE = files("routing_app.exchange.exports") / "page"


class _Verbatim(Element):
    """Markup that bypasses Jinja, through which folium would otherwise pass users' text."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self.markup = markup

    def render(self, **kwargs: Any) -> str:
        return self.markup


class _OfflineMap(folium.Map):
    """A map without folium's links to outside scripts, styles and fonts."""

    default_js: list[tuple[str, str]] = []
    default_css: list[tuple[str, str]] = []
    glyphicons_css = ""


class _ShowPlan(MacroElement):
    """Calls page/plan.js once folium has made the map."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            showPlan({{ this._parent.get_name() }}, {{ this.tiles }});
        {% endmacro %}
    """)

    def __init__(self, tiles: folium.TileLayer | None) -> None:
        super().__init__()
        self.tiles = tiles.get_name() if tiles else "null"


def render_map(
    plan: Plan, network: Network, tiles: str | None = None, units: Units = METRIC
) -> str:
    """The page. `tiles` is a URL with {z}, {x} and {y}, for a background under the roads."""
    page = _OfflineMap(tiles=None, control_scale=True, prefer_canvas=True, font_size="14px")
    page.options["max_zoom"] = _MAX_ZOOM
    background = None
    if tiles:
        background = folium.TileLayer(
            tiles,
            attr=" ",  # The roads' layer already credits OpenStreetMap.
            max_zoom=_MAX_ZOOM,
            max_native_zoom=_MAX_TILE_ZOOM,
            referrer_policy="origin",  # OpenStreetMap's servers refuse requests with no Referer.
        )
        page.add_child(background)
    page.add_child(_ShowPlan(background))
    figure = page.get_root()
    assert isinstance(figure, folium.Figure)
    figure.header.add_child(_Verbatim(_head(map_data(plan, network, units))))
    return figure.render().replace("<html>", '<html lang="en">', 1)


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
