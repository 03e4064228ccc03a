"""From an empty install to driver sheets, on the real map of central Helsinki.

The first half follows docs/walk-through.md. This makes that page's pictures anew:

    SAVE_PICTURES=1 ./run test tests/browser/test_walk_through.py
"""

from playwright.sync_api import expect

from tests.browser.areas import FIXTURES
from tests.browser.clicking import follow, press
from tests.browser.pictures import picture

HELSINKI = FIXTURES / "helsinki.osm.pbf"
MARKUP = "</script><img src=x onerror=alert(1)>"
TEMPLATES = "` ${x} {{ x }}"
PAINTED = """() => [...document.querySelectorAll("#plan-map .leaflet-rounds-pane canvas")].some(
    canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
        .data.some(Boolean))"""


def test_walk_through(page, tmp_path):
    """The manual's steps lead to driver sheets. So do changes by hand, and names stay text."""
    add_the_map(page)
    add_the_boxes(page)
    add_the_fleet(page)
    plan_monday(page)
    open_the_sheets(page)

    add_awkward_names(page, tmp_path / "boxes.csv")
    stop_a_long_search(page)
    download(page, "Stop list (CSV)").save_as(tmp_path / "rounds.csv")
    download(page, "Offline map (HTML)").save_as(tmp_path / "map.html")
    van = move_and_replan(page)
    find_the_moved_stop(page, van)
    cost_the_rounds(page, tmp_path / "rounds.csv")
    page.goto("about:blank")
    page.set_content((tmp_path / "map.html").read_text())
    expect(page.locator(".legend")).to_contain_text(MARKUP)


def add_the_map(page):
    follow(page, "Add an area")
    page.get_by_label("Name").fill("Helsinki")
    page.get_by_label("Road map file").set_input_files(HELSINKI)
    press(page, "Add the area")
    expect(page.locator("#map.ready")).to_be_visible()
    picture(page, "overview", height=880)


def add_the_boxes(page):
    follow(page, "Import boxes")
    press(page, "Add the map's boxes")
    expect(page.locator("#summary")).to_contain_text("22 boxes")
    expect(page.locator("#summary")).not_to_contain_text("finding pickups")
    expect(page.locator("#map.ready")).to_be_visible()
    corner_box = page.get_by_role("row").filter(has_text="Lönnrotinkatu at Annankatu")
    expect(corner_box).to_be_visible()
    picture(page, "boxes", height=800)
    corner_box.get_by_role("link").click()
    expect(page.locator(".pickup-arrow")).to_have_count(2)
    picture(page, "pickups", height=800)


def add_the_fleet(page):
    follow(page, "Fleet")
    follow(page, "Add a depot")
    depot = {"Name": "Postitalo", "Latitude": "60.17164", "Longitude": "24.93854"}
    for label, value in depot.items():
        page.get_by_label(label, exact=True).fill(value)
    press(page, "Save")
    for name in ("Van 1", "Van 2"):
        follow(page, "Add a van")
        page.get_by_label("Name", exact=True).fill(name)
        press(page, "Save")
    expect(page.get_by_role("link", name="Van 2")).to_be_visible()
    picture(page, "fleet", height=670)


def plan_monday(page):
    follow(page, "Plans")
    follow(page, "Plan the rounds")
    page.get_by_label("Weekday").select_option("Monday")
    page.get_by_label("Even rounds").check()
    page.get_by_label("Quick").check()
    press(page, "Start planning")
    expect(page.locator("#plan-map.ready")).to_be_visible()
    expect(page.locator(".plan-figures")).to_contain_text("22 of 22")
    picture(page, "rounds", height=800)


def open_the_sheets(page):
    follow(page, "Driver sheets")
    expect(page.get_by_role("article")).to_have_count(2)
    expect(page.locator(".sheet-stop")).to_have_count(22)
    picture(page, "sheet", height=1100)


def add_awkward_names(page, box_list):
    # Enough boxes that the search does not end by itself before it is stopped.
    along_a_street = "".join(f"S{n},,{60.1700 + n / 10_000},24.9512\n" for n in range(40))
    awkward = f"A,{MARKUP},60.16775,24.9475\nB,{TEMPLATES},60.1672,24.9385\n"
    box_list.write_text("id,name,lat,lon\n" + awkward + along_a_street)
    follow(page, "Boxes")
    follow(page, "Import boxes")
    page.get_by_label("Box list").set_input_files(box_list)
    expect(page.locator(".edits")).to_contain_text(MARKUP)
    press(page, "Import")
    expect(page.locator("#summary")).to_contain_text("64 boxes")
    follow(page, "Fleet")
    follow(page, "Van 2")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    press(page, "Save")


def stop_a_long_search(page):
    follow(page, "Plans")
    follow(page, "Plan the rounds")
    page.get_by_label("Weekday").select_option("Monday")
    page.get_by_label("Even rounds").check()
    page.get_by_label("Seconds to search").fill("3600")
    press(page, "Start planning")
    expect(page.get_by_text("Best cost so far")).to_be_visible()
    press(page, "Stop and keep this")
    expect(page.locator("#plan-map.ready")).to_be_visible()
    expect(page.locator(".plan-figures")).to_contain_text("64 of 64")
    expect(page.locator("#van-chips button")).to_have_text(
        ["All vans", "R1 (Van 1)", f"R2 ({MARKUP})"]
    )
    expect(page.locator(".plan-desk.ready")).to_be_visible()
    assert page.evaluate(PAINTED)


def download(page, name):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as saved:
        follow(page, name)
    return saved.value


def move_and_replan(page):
    """Pin a box to the van that does not have it, and return that van's name."""
    row = page.locator(".plan-stop").filter(has_text=TEMPLATES)
    vans = page.get_by_role("listbox", name="Stops of Van 1").filter(has=row)
    other = MARKUP if vans.count() else "Van 1"
    row.click()
    expect(page.locator("#selection")).to_be_visible()
    page.get_by_label("Move to van").select_option(other)
    expect(page.locator("#effect")).to_contain_text("becomes stop")
    press(page, "Move")
    expect(row).to_contain_text("Pinned to van")
    expect(page.locator("#said")).to_contain_text(other)
    page.get_by_text("Finish", exact=True).click()
    follow(page, "Re-plan around the pins")
    page.get_by_label("Seconds to search").fill("1")
    press(page, "Start planning")
    expect(page.locator("#saving")).to_contain_text("Monday, plan 2")
    return other


def find_the_moved_stop(page, van):
    follow(page, "Driver sheets")
    sheet = page.get_by_role("article").filter(has=page.get_by_role("heading", name=van))
    expect(sheet.locator(".sheet-stop").filter(has_text=TEMPLATES)).to_have_count(1)
    expect(page.locator(".sheet-stop").filter(has_text=MARKUP)).to_have_count(1)
    expect(page.locator(".sheet-stop")).to_have_count(64)
    expect(sheet.get_by_role("listitem").filter(has_text="Turn left onto").first).to_be_visible()


def cost_the_rounds(page, rounds):
    follow(page, "Plans")
    follow(page, "Import today's rounds")
    page.get_by_label("List of rounds").set_input_files(rounds)
    press(page, "Cost the rounds")
    follow(page, "Compare them")
    expect(page.get_by_role("row", name="Boxes emptied 64 64 no change")).to_be_visible()
