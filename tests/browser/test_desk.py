"""Setting up an area and editing its boxes, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, serious_faults
from tests.browser.areas import add_area
from tests.browser.clicking import find, follow, press

AWKWARD = "</script><img src=x onerror=alert(1)> `${x}` {{ x }}"


def click_map(page, across=0.5, down=0.5):
    size = page.locator("#map.ready").bounding_box()
    page.locator("#map").click(position={"x": size["width"] * across, "y": size["height"] * down})


def listed(page):
    return page.locator("#boxes tbody a")


@pytest.fixture
def desk(page):
    """The boxes screen of a new Grid Town."""
    add_area(page)
    expect(page.locator("#summary")).to_have_text("8 boxes")
    return page


def test_editing_on_the_map(desk):
    """A box is added by a click, dragged, and changed by hand; its awkward name stays text."""
    page = desk
    click_map(page, 0.3, 0.55)
    press(page, "Add a box here")
    page.get_by_label("Name", exact=True).fill(AWKWARD)
    page.get_by_label("Posted times", exact=True).fill("5:15pm")
    press(page, "Save")
    expect(page.get_by_label("Posted times", exact=True)).to_have_value("Mo-Su 17:15")
    expect(page.locator("#toast")).to_contain_text("Saved box 9")
    before = page.get_by_label("Longitude").input_value()
    pin = page.locator(".post-box").bounding_box()
    page.mouse.move(pin["x"] + 9, pin["y"] + 9)
    page.mouse.down()
    page.mouse.move(pin["x"] + 40, pin["y"] + 9, steps=3)
    page.mouse.up()
    expect(page.locator("#panel")).to_contain_text("Last changed")
    assert float(page.get_by_label("Longitude").input_value()) > float(before)
    page.keyboard.press("Escape")
    expect(page.get_by_role("row").filter(has_text="17:15")).to_contain_text(AWKWARD)

    follow(page, "G1")
    expect(page.locator(".pickup-arrow")).to_have_count(2)
    page.get_by_label("Load", exact=True).fill("3")
    press(page, "Switch off")
    expect(page.locator(".pickup-arrow:not(.off)")).to_have_count(1)
    expect(page.get_by_label("Load", exact=True)).to_have_value("3")
    press(page, "Place a pickup by hand")
    click_map(page, 0.6, 0.49)
    expect(page.locator("#pickups li").filter(has_text="By hand")).to_contain_text("Mill Street")
    press(page, "Add a candidate site")
    click_map(page, 0.8, 0.5)
    expect(page.locator("#pickups")).to_contain_text("Site 2")

    click_map(page, 0.2, 0.8)
    press(page, "Add a depot here")
    expect(page.get_by_role("heading", name="Add a depot")).to_be_visible()
    page.get_by_label("Name", exact=True).fill(AWKWARD)
    press(page, "Save")
    expect(page.locator(".depot-marker")).to_have_attribute("title", AWKWARD)
    follow(page, "History")
    expect(page.locator(".history")).to_contain_text(AWKWARD)


def test_the_table(desk):
    """Boxes are searched, sorted, edited together, deactivated, deleted and brought back."""
    page = desk
    page.get_by_label("Filter the list").fill("market")
    expect(listed(page)).to_have_text(["G2", "G5", "G8"])
    press(page, "Box")
    expect(listed(page)).to_have_text(["G8", "G5", "G2"])
    listed(page).first.focus()
    page.keyboard.press("ArrowDown")
    expect(listed(page).nth(1)).to_be_focused()
    page.get_by_label("Select all that match").check()
    press(page, "Edit")
    page.get_by_label("Posted times", exact=True).fill("Mo-Fr 17.00")
    press(page, "Change them")
    expect(page.get_by_role("cell", name="Mo-Fr 17:00")).to_have_count(3)
    press(page, "Deactivate")
    expect(page.locator("#summary")).to_contain_text("3 inactive")
    page.get_by_role("searchbox").fill("")
    page.get_by_label("Show", exact=True).select_option("Inactive")
    press(page, "Delete")
    expect(page.get_by_text("No box matches")).to_be_visible()
    press(page, "Undo")
    expect(listed(page)).to_have_text(["G8", "G5", "G2"])


def test_messy_import(desk, tmp_path):
    """A file with unknown headings and a bad row is mapped by hand and imported without it."""
    page, messy = desk, tmp_path / "messy.csv"
    messy.write_text(f"id;name;Up;Across\nFAR;{AWKWARD};45,02;7\nBAD;;north;7\n", "utf-16")
    follow(page, "Import boxes")
    page.get_by_label("Box list").set_input_files(messy)
    page.get_by_label("Up", exact=True).select_option("Latitude")
    page.get_by_label("Across", exact=True).select_option("Longitude")
    expect(page.get_by_label("What is wrong")).to_contain_text("Row 3: latitude")
    expect(page.locator(".edits")).to_contain_text(AWKWARD)
    expect(page.get_by_role("button", name="Import")).to_be_disabled()
    page.get_by_label("Leave out the bad rows").check()
    press(page, "Import")
    expect(page.locator("#summary")).to_have_text("9 boxes · 1 cannot be reached")
    page.get_by_label("Show", exact=True).select_option("Needs attention")
    expect(listed(page)).to_have_text(["FAR"])


def test_settings_and_phone_width(desk):
    """A click closes a road, two clicks draw a rectangle, and no page is wider than a phone."""
    page, area = desk, desk.url.removesuffix("boxes/")
    page.goto(f"{area}rules/")
    click_map(page, 0.45, 0.6)
    page.locator(".leaflet-popup").get_by_role("button", name="Close Third Avenue").click()
    expect(page.get_by_role("button", name="Reopen Third Avenue")).to_be_visible()
    follow(page, "Area and map")
    page.get_by_text("Use a rectangle").click()
    press(page, "Draw it on the map")
    click_map(page, 0.3, 0.3)
    click_map(page, 0.7, 0.7)
    south, north = (float(page.get_by_label(edge).input_value()) for edge in ("South", "North"))
    assert 44.999 < south < north < 45.004

    page.set_viewport_size({"width": 360, "height": 700})
    for path in (
        "",
        "boxes/history/",
        "boxes/import/",
        "depots/new/",
        "settings/",
        "rules/",
        "boxes/",
    ):
        page.goto(area + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
    follow(page, "G1")
    expect(page.get_by_role("heading", name="Box G1")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_typing_survives_and_back_goes_to_the_box_before(desk):
    """Esc, another box, Back and closing the tab keep what was typed, until it is saved."""
    page, notes = desk, desk.get_by_label("Notes")
    follow(page, "G1")
    notes.fill(AWKWARD)
    page.get_by_label("Driver may cross").check()
    check_accessible(page)
    page.keyboard.press("Escape")
    expect(page.get_by_role("row").filter(has_text="Unsaved")).to_contain_text("G1")
    follow(page, "G2")
    notes.fill("Second")
    find(page, "g3")
    expect(page.get_by_role("heading", name="Box G3")).to_be_visible()
    page.go_back()
    expect(notes).to_have_value("Second")
    press(page, "Discard")
    expect(notes).to_have_value("")
    page.go_back()
    expect(listed(page)).to_have_count(8)
    page.go_back()
    expect(notes).to_have_value(AWKWARD)
    address, closed, page = page.url, page, page.context.new_page()
    closed.close()
    page.goto(address)
    notes = page.get_by_label("Notes")
    expect(notes).to_have_value(AWKWARD)
    expect(page.get_by_label("Driver may cross")).to_be_checked()
    press(page, "Save")
    expect(page.locator("#toast")).to_contain_text("Saved box G1")
    expect(page.get_by_text("Not saved yet")).to_be_hidden()
    press(page, "Back to the list")
    expect(page.locator("#boxes")).to_contain_text(AWKWARD)
    expect(page.get_by_role("row").filter(has_text="Unsaved")).to_have_count(0)


def test_kept_typing_does_not_overwrite_a_colleague(desk):
    """It is saved beside a later change to another field, and meets a conflict on the same one."""
    page = desk
    for ref in ("G1", "G2"):
        follow(page, ref)
        page.get_by_label("Posted times", exact=True).fill("9am")
        press(page, "Back to the list")
    page.get_by_label("Select G1").check()
    press(page, "Deactivate")
    expect(page.locator("#summary")).to_contain_text("1 inactive")
    follow(page, "G1")
    press(page, "Save")
    expect(page.get_by_label("Posted times", exact=True)).to_have_value("Mo-Su 09:00")
    expect(page.get_by_label("Active", exact=True)).not_to_be_checked()
    press(page, "Back to the list")
    page.get_by_label("Select G2").check()
    press(page, "Edit")
    page.get_by_label("Posted times", exact=True).fill("10am")
    press(page, "Change them")
    follow(page, "G2")
    press(page, "Save")
    expect(page.locator("#panel")).to_contain_text("changed “Posted times” to “Mo-Su 10:00”")
    follow(page, "start from theirs")
    expect(page.get_by_label("Posted times", exact=True)).to_have_value("Mo-Su 10:00")


def test_finding_and_pasting(desk):
    """A box is added at a junction that was searched for, or at a pasted position."""
    page = desk
    page.keyboard.press("/")
    page.keyboard.type("mill & secnod")
    expect(page.locator("#found li").first).to_contain_text("Mill Street at Second Avenue")
    check_accessible(page)
    page.keyboard.press("Enter")
    press(page, "Add a box here")
    expect(page.get_by_label("Latitude")).not_to_have_value("")
    page.context.grant_permissions(["clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('45.00007, 7.0022')")
    page.get_by_label("Longitude").press("ControlOrMeta+a")
    page.keyboard.press("ControlOrMeta+v")
    expect(page.get_by_label("Latitude")).to_have_value("45.00007")
    expect(page.get_by_label("Longitude")).to_have_value("7.0022")
    page.get_by_label("Address").fill(f"Wharf {AWKWARD}")
    press(page, "Save")
    expect(page.locator("#toast")).to_contain_text("Saved box 9")
    page.goto(page.url.split("boxes/")[0])
    find(page, "wharf")
    expect(page.locator(".leaflet-tooltip")).to_contain_text(AWKWARD)


def test_which_van_empties_this_box(demo):
    """The search on a plan's page answers with the van, the stop and the time."""
    demo.get_by_label("Find on the map").fill("senate sq")
    expect(demo.locator("#found li").first).to_contain_text(re.compile(r"van\), stop \d+ at 1\d:"))


def test_the_accessibility_check_can_fail(page):
    """axe-core passes the list of areas, and finds a button that has no name."""
    assert serious_faults(page) == []
    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert [fault.split(":")[0] for fault in serious_faults(page)] == ["button-name"]


def test_an_abandoned_bulk_edit_is_forgotten(page):
    add_area(page)
    page.get_by_label("Select G1").check()
    press(page, "Edit")
    page.get_by_label("Posted times", exact=True).fill("10am")
    expect(page.get_by_label("Change posted times")).to_be_checked()
    press(page, "Back to the list")
    page.get_by_label("Select G1").uncheck()
    page.get_by_label("Select G2").check()
    press(page, "Edit")
    expect(page.get_by_label("Posted times", exact=True)).to_have_value("")
    expect(page.get_by_label("Change posted times")).not_to_be_checked()
