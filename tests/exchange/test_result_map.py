"""The result map, opened from disk in Chromium."""

import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import expect

from routing_app.exchange import render_map, van_colour
from routing_app.exchange.exports.map_data import plan_drawing
from routing_app.planning import Candidate, Depot, Pickup, Plan, Route, Stop, Unserved
from routing_app.planning.plan import Siting
from routing_app.planning.route import DepotCall
from tests.browser.chromium import chromium
from tests.drawing import Drawing

TOWN = Drawing(
    """
    a---b---c
    |   |   |
    d---e---f
    """,
    {"abc": "name=High", "def": "", "ad": "", "be": "", "cf": ""},
)
HOSTILE = "</script><img src=x onerror=alert(1)> `a` ${x} {{ x }} {% if %} <!--<script> \\ &amp;"
# The colours that any canvas has at a position.
COLOURS_AT = """([lat, lon]) => {
  const map = Object.values(window).find((value) => value instanceof L.Map);
  const point = map.latLngToContainerPoint([lat, lon]);
  return [...document.querySelectorAll("canvas.leaflet-image-layer")].flatMap((canvas) => {
    const { left, top } = canvas.getBoundingClientRect();
    const pixel = canvas.getContext("2d").getImageData(point.x - left, point.y - top, 1, 1).data;
    const hex = [...pixel].slice(0, 3).map((part) => part.toString(16).padStart(2, "0"));
    return pixel[3] === 255 ? ["#" + hex.join("")] : [];
  });
}"""


def make_plan(text="Plain"):
    depot = Depot(f"{text} depot", *TOWN.at("d"))

    def stop(box, letter):
        chosen = Pickup(*TOWN.at(letter, east=-15), 90, f"{text} street", "right", False, 15)
        unused = Pickup(*TOWN.at(letter, north=-15), 0, "Other", "left", True, 14)
        at = TOWN.at(letter, -15, -15)
        return Stop(box, f"{text} box", *at, chosen, (unused,), 0, 33300, 120)

    def route(van, letters, *stops):
        return Route(van, depot, stops, (), tuple(map(TOWN.at, letters)), 32400, 300, 240, 1500, 9)

    routes = (
        route(f"{text} van", "dabed", stop("A", "b"), stop("B", "b")),
        route("Second", "defed", stop("C", "f")),
    )
    unserved = Unserved("U", f"{text} lost", *TOWN.at("c", 20, 20), f"{text} reason")
    return Plan("right", (depot,), routes, (unserved,), (f"{text} spare",))


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's map, and fails the test on any error, dialog or request but for tiles."""
    page = browser.new_page(viewport={"width": 1200, "height": 700})
    faults, requests = [], []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: requests.append(request.url))
    allowed = [(tmp_path / "map.html").as_uri()]

    def open_map(plan, tiles=None):
        allowed.extend([tiles.partition("{")[0]] if tiles else [])
        (tmp_path / "map.html").write_text(render_map(plan, TOWN.network(tmp_path), tiles), "utf-8")
        page.goto(allowed[0])
        return page

    yield open_map
    page.close()
    assert faults == []
    assert [url for url in requests if not url.startswith(tuple(allowed))] == []


def test_the_map_shows_the_whole_plan(show):
    """Stops, pickups, depot, unserved boxes, totals and credit are all there."""
    page = show(make_plan())
    markers = page.locator(".leaflet-marker-pane")
    expect(markers.locator(".is-stop")).to_have_text(["1–2", "1"])
    for kind, count in {".is-pickup:not(.is-unused)": 2, ".is-unused": 2, ".is-depot": 1}.items():
        expect(markers.locator(kind)).to_have_count(count)
    expect(page.locator(".legend")).to_contain_text("3 of 4 boxes served")
    expect(page.locator(".legend")).to_contain_text("2 stops · 1.5 km · 9 min")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap")
    markers.get_by_role("button", name="1–2").press("Enter")
    popup = page.locator(".leaflet-popup")
    expect(popup).to_contain_text("Plain van, stop 2, at 09:15")
    expect(popup).to_contain_text("Plain street, box on the right, 15 m walk")


@pytest.mark.parametrize(("side", "north"), [("right", -1.9), ("left", 1.9)])
def test_lines_are_painted_where_they_belong(show, side, north):
    """An undriven road is drawn; an eastbound van is on its own side, until it is switched off."""
    page = show(replace(make_plan(), driving_side=side))
    assert page.evaluate(COLOURS_AT, TOWN.at("b", east=50)) != []
    assert page.evaluate(COLOURS_AT, TOWN.at("b", east=50, north=-25)) == []

    def painted(north):
        spots = [TOWN.at("a", east, north) for east in range(20, 70, 5)]
        return sum(van_colour(0) in page.evaluate(COLOURS_AT, spot) for spot in spots)

    assert painted(north) >= 7 and painted(-north) <= 3  # An arrow may cover a spot.
    page.get_by_role("checkbox", name="Plain van").uncheck()
    assert painted(north) == 0
    expect(page.locator(".leaflet-marker-pane .is-stop")).to_have_text(["1"])


def test_choosing_a_van_dims_the_rest(show):
    """The other van loses its numbers and its full colour, until the choice is taken back."""
    page = show(make_plan())
    spots = [TOWN.at("a", east, -1.9) for east in range(20, 70, 5)]
    for numbers, is_painted in ((["1"], False), (["1–2", "1"], True)):
        page.get_by_role("button", name="Focus on Second").click()
        expect(page.locator(".leaflet-marker-pane .is-stop")).to_have_text(numbers)
        assert any(van_colour(0) in page.evaluate(COLOURS_AT, at) for at in spots) == is_painted


def test_the_depot_is_on_top_and_shows_its_calls(show):
    """Even under a stop and an unserved box on its very spot, it is what a click finds."""
    plan = make_plan()
    depot, first = plan.depots[0], plan.routes[0]
    here = {"lat": depot.lat, "lon": depot.lon}
    call = DepotCall(depot.name, depot.lat, depot.lon, 1, 0, 36000, 36600, 1)
    first = replace(first, stops=(replace(first.stops[0], **here),), depot_calls=(call,))
    page = show(replace(plan, routes=(first,), unserved=(replace(plan.unserved[0], **here),)))
    marker = page.locator(".leaflet-marker-pane .is-depot")
    expect(marker).to_have_text("D↻1")
    marker.click(timeout=5000)
    words = "Plain van unloads from 10:00 to 10:10, after stop 1"
    expect(page.locator(".leaflet-popup")).to_contain_text(words)


def test_users_text_shows_literally(show):
    """Markup, JavaScript templates and Jinja in any name are shown, never run."""
    page = show(make_plan(HOSTILE))
    for word in ("van", "spare", "lost", "reason"):
        expect(page.locator(".legend")).to_contain_text(f"{HOSTILE} {word}")
    page.locator(".legend > summary").click()
    shown = {
        ".is-stop": "box",
        ".is-pickup:not(.is-unused)": "street",
        ".is-depot": "depot",
        ".is-unserved": "lost",
    }
    for marker, word in shown.items():
        page.locator(f".leaflet-marker-pane {marker}").first.dispatch_event("click")
        expect(page.locator(".leaflet-popup").last).to_contain_text(f"{HOSTILE} {word}")
        assert page.locator("img").count() == 0


def test_a_plan_with_no_routes(show):
    """A box on another continent neither empties nor stretches the map."""
    plan = replace(make_plan(), routes=(), unserved=(Unserved("far", "", -30, 150, "No road"),))
    page = show(plan)
    expect(page.locator(".legend")).to_contain_text("0 of 1 box served")
    assert page.evaluate(COLOURS_AT, TOWN.at("d", east=30)) != []


def test_a_box_with_no_collection(show):
    """It is drawn and named as such, and does not count as missed."""
    shut = Unserved("shut", "", *TOWN.at("c"), "No collection on Sunday")
    page = show(replace(make_plan(), routes=(), unserved=(), no_collection=(shut,)))
    expect(page.locator(".legend")).to_contain_text("0 of 0 boxes served")
    expect(page.locator(".legend")).to_contain_text("No collection on Sunday: 1 box")
    expect(page.locator(".leaflet-marker-pane .is-closed")).to_have_count(1)


def test_a_site_that_was_not_chosen(show):
    """It has a marker that says what it would add, with the user's text as text."""
    other = Candidate(*TOWN.at("e", -50, 20), False, HOSTILE, 90, 400, 1.5)
    siting = Siting("A", HOSTILE, (Candidate(*TOWN.at("b"), chosen=True), other))
    page = show(replace(make_plan(), sitings=(siting,)))
    page.locator(".leaflet-marker-pane .is-site").click()
    words = f"Adds 1.5 min, 0.4 km and a cost of 1.50 to {HOSTILE}"
    expect(page.locator(".leaflet-popup")).to_contain_text(words)


def test_tiles_are_an_extra(show):
    """Given a tile server, the page asks it, and still draws the roads when it sends no picture."""
    asked = []

    class NoTiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), NoTiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = show(make_plan(), f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png")
        assert page.evaluate(COLOURS_AT, TOWN.at("b", east=50)) != []
        page.get_by_label("Background map").uncheck()
        expect(page.locator("img.leaflet-tile")).to_have_count(0)
        page.close()
        server.shutdown()
    assert asked and all(path.startswith("/18/") for path in asked)


def test_every_van_has_its_own_colour():
    """A hundred vans get a hundred colours."""
    assert len({van_colour(index) for index in range(100)}) == 100


def test_a_time_past_midnight_names_its_day():
    """A popup says 02:00 on Tuesday, and not 26:00."""
    plan = make_plan()
    late = replace(plan.routes[1].stops[0], seconds=26 * 3600, posted_seconds=25 * 3600)
    plan = replace(plan, day="mon", routes=(replace(plan.routes[1], stops=(late,)),))
    (stop,) = plan_drawing(plan)["routes"][0]["stops"]
    assert (stop["time"], stop["posted"]) == ("02:00 on Tuesday", "01:00 on Tuesday")
