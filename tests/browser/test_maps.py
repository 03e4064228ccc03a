"""The street map and the printed sheets, in a browser."""

import re

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import follow, pages_of, press
from tests.maps.village import HOSTILE, VILLAGE, write_village

# Keeps the page's map, and all that is written on any canvas.
WATCH = """
window.written = [];
const { fillText } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  written.push(text);
  fillText.call(this, text, ...rest);
};
document.addEventListener("load", ({ target }) => {
  if (target.src?.endsWith("leaflet.js")) L.Map.addInitHook(function () { window.shown = this; });
}, true);
"""
GROUND_AT = """(place) => {
  const canvas = document.querySelector(".leaflet-ground-pane canvas");
  const [frame, own] = [shown.getContainer(), canvas].map((one) => one.getBoundingClientRect());
  const dot = shown.latLngToContainerPoint(place).add([frame.x - own.x, frame.y - own.y]);
  const { x, y } = dot.multiplyBy(canvas.width / own.width);
  return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3)];
}"""


def test_the_street_map(page, new_page, tmp_path):
    """On a phone it has the screen's density, things lie where they are, and names stay text."""
    page.goto("/areas/new/")
    page.get_by_label("Name").fill("Village")
    page.get_by_label("Road map file").set_input_files(write_village(tmp_path))
    press(page, "Add the area")
    expect(page.locator("#map.ready")).to_be_visible()
    phone = new_page(
        storage_state=page.context.storage_state(),
        viewport={"width": 390, "height": 750},
        device_scale_factor=3,
    )
    phone.context.add_init_script(WATCH)
    phone.goto(page.url)
    expect(phone.locator("#map.ready")).to_be_attached()

    def look_at(place, zoom, label):
        phone.evaluate(
            "([at, zoom]) => void shown.setView(at, zoom, {animate: false})", [place, zoom]
        )
        for _ in range(100):
            if label in phone.evaluate("written"):
                return phone.evaluate(GROUND_AT, place)
            phone.wait_for_timeout(100)
        raise AssertionError(f"{label} is not written")

    red, green, blue = look_at(VILLAGE.at("k", 10, -10), 17.25, "The Green")
    assert green > red > blue
    red, green, blue = look_at(VILLAGE.at("u", 50, -20), 17.25, "Quay")
    assert blue > green > red
    assert look_at(VILLAGE.at("a", 0, -100), 18.25, HOSTILE.replace("=", "-")) == [255] * 3
    look_at(VILLAGE.at("g"), 18.5, "12")
    canvas = phone.locator(".leaflet-ground-pane canvas")
    assert abs(canvas.evaluate("(one) => one.width / one.clientWidth") - 3) < 0.01


def test_the_short_form_of_sixty_stops_takes_two_pages(page, tmp_path):
    """With addresses, a note on every third stop, and its map. The full form has every arrow."""
    note = "Key 14; the lock sticks so lift the door"
    rows = [
        f"97201{n:05},{45.00007 if n % 2 else 44.99993},{7.0003 + n * 0.00004:.5f},"
        f"{1000 + n} Southwest Mill Street,{'' if n % 3 else note}"
        for n in range(60)
    ]
    boxes = tmp_path / "boxes.csv"
    boxes.write_text("\n".join(["id,lat,lon,address,notes", *rows]))
    area = add_area(page, boxes=boxes)
    token = next(one["value"] for one in page.context.cookies() if one["name"] == "postround_csrf")

    def post(address, fields):
        return page.request.post(area + address, form=fields | {"csrfmiddlewaretoken": token})

    post("depots/new/", {"name": "Yard", "lat": "44.9999", "lon": "7.0007"})
    depot = re.search(r"/depots/(\d+)/", page.request.get(f"{area}fleet/").text())[1]
    van = {"speed_factor": 1, "cost_per_hour": 30, "cost_per_km": 0, "fixed_cost": 0}
    post("vans/new/", van | {"name": "Red", "depot": depot})
    page.context.add_init_script(WATCH)
    plan = {"name": "Monday", "objective": "even", "start_time": "07:30", "time_limit": 1}
    page.goto(post("plans/new/", plan).url)
    follow(page, "Driver sheets")

    expect(page.locator(".sheet-stop")).to_have_count(60)
    arrows = page.locator(".sheet-turns use").evaluate_all(
        "(all) => all.map((a) => a.getBBox().height)"
    )
    assert arrows and all(arrows)
    assert "Mill St" in page.evaluate("written")
    check_accessible(page)
    check_fits_a_phone(page)

    follow(page, "Short form")
    expect(page.get_by_role("link", name="With directions")).to_be_visible()
    expect(page.locator(".sheet-stop")).to_have_count(60)
    expect(page.get_by_role("img", name="Map of the round")).to_be_visible()
    assert [pages_of(page, paper) for paper in ("A4", "Letter")] == [2, 2]
    check_accessible(page)
    check_fits_a_phone(page)
