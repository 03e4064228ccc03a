"""The folium page into which the saved map is drawn."""

from typing import Any

import folium
from branca.element import Element, MacroElement
from folium.template import Template

_MAX_ZOOM = 21
_MAX_TILE_ZOOM = 19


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
    """Calls saved.js once folium has made the map."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            showPlan({{ this._parent.get_name() }}, {{ this.tiles }});
        {% endmacro %}
    """)

    def __init__(self, tiles: folium.TileLayer | None) -> None:
        super().__init__()
        self.tiles = tiles.get_name() if tiles else "null"


def render_page(head: str, tiles: str | None) -> str:
    """`head` is markup that holds the plan, and the scripts and styles that draw it."""
    page = _OfflineMap(tiles=None, control_scale=True, prefer_canvas=True, font_size="14px")
    page.options["max_zoom"] = _MAX_ZOOM
    background = None
    if tiles:
        background = folium.TileLayer(
            tiles,
            attr=" ",  # The street map already credits OpenStreetMap.
            max_zoom=_MAX_ZOOM,
            max_native_zoom=_MAX_TILE_ZOOM,
            referrer_policy="origin",  # OpenStreetMap's servers refuse requests with no Referer.
        )
        page.add_child(background)
    page.add_child(_ShowPlan(background))
    figure = page.get_root()
    assert isinstance(figure, folium.Figure)
    figure.header.add_child(_Verbatim(head))
    return figure.render().replace("<html>", '<html lang="en">', 1)
