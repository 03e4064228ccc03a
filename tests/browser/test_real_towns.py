"""The boxes and a plan on the real maps of Portland and Newport, each of which is read once."""

import re
from itertools import combinations

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import find, follow, press
from tests.browser.plans import add_plan, drag, rounds, spot
from tests.roads.real_maps import map_path, shared


def unknown_sides(page):
    return int(page.get_by_role("button", name="Side unknown").locator("b").inner_text())


def nothing_is_hidden(page):
    """The open box and its pickups are all on the map, and none lies on another."""
    frame = page.locator("#map").bounding_box()
    marks = [one.bounding_box() for one in page.locator(".post-box, .stand .pickup-arrow").all()]
    middles = [(one["x"] + one["width"] / 2, one["y"] + one["height"] / 2) for one in marks]
    inside = all(
        0 < x - frame["x"] < frame["width"] and 0 < y - frame["y"] < frame["height"]
        for x, y in middles
    )
    apart = all(abs(complex(*a) - complex(*b)) > 16 for a, b in combinations(middles, 2))
    return len(marks) > 1 and inside and apart


def move_a_halt(page):
    """It goes whole to another van, and undoing brings the cost back."""
    before, cost = rounds(page), page.locator("#cost").inner_text()
    drag(page, spot(page.locator(".plan-stop").first), spot(page.locator("#chip-2")))
    after = rounds(page)
    halt = [box for box in before[0] if box not in after[0]]
    assert halt == before[0][: len(halt)] != []
    assert " ".join(halt) in " ".join(after[1])
    expect(page.locator("#saving")).to_be_visible()
    page.get_by_role("tab", name="To check").click()
    check_accessible(page)
    page.keyboard.press("Control+z")
    assert (rounds(page), page.locator("#cost").inner_text()) == (before, cost)


def test_portland(page):
    """The unreachable box leads the list, sides are settled and undone by key, and a halt moves."""
    area = add_area(page, map_path("portland"), shared("data/boxes/portland.geojson"))
    expect(page.locator("#summary")).to_have_text("206 boxes · 1 cannot be reached")
    expect(page.locator("#boxes tbody tr").first).to_contain_text("No pickup")
    check_accessible(page)
    before = unknown_sides(page)

    press(page, "Settle sides")
    heading, to_go = page.locator("#panel h2"), page.locator("#sides-left")
    expect(to_go).to_have_text(f"{before} boxes to go")
    check_accessible(page)
    check_fits_a_phone(page)
    asked = []
    for key in "1s2":
        asked.append(heading.inner_text())
        page.keyboard.press(key)
        expect(heading).not_to_have_text(asked[-1])
    page.keyboard.press("ControlOrMeta+z")
    expect(heading).to_have_text(asked[2])
    follow(page, "History")
    settled = page.get_by_role("row").filter(has_text="settling its side")
    expect(settled.last).to_contain_text(re.search(r"\d+", asked[0])[0])
    check_accessible(page)
    follow(page, "Boxes")
    expect(page.locator("#summary")).to_have_text("206 boxes · 1 cannot be reached")
    assert before - 3 <= unknown_sides(page) < before

    find(page, re.search(r"\d+", asked[1])[0])
    expect(page.get_by_role("link", name="Choose its side")).to_be_visible()
    assert nothing_is_hidden(page)
    find(page, "Taylor at 23rd")
    expect(page.locator(".leaflet-popup")).to_contain_text("Taylor Street at Southeast 23rd Avenue")

    add_plan(page, area, ("45.5279", "-122.6797"), ["One", "Two", "Three"], "mon")
    move_a_halt(page)


def test_newport(page, tmp_path):
    """Addresses are placed, with guesses shown for checking, a house is found, and a halt moves."""
    area = add_area(page, map_path("newport"), None)
    (path := tmp_path / "addresses.csv").write_text(
        "id,address,Key\nA1,31 Hawarden Rd,K7\nA2,999 Chepstow Road,\nA3,1 Xyzzy Quay,\n"
    )
    page.goto(f"{area}boxes/import/")
    page.get_by_label("Box list").set_input_files(path)
    expect(page.locator("#preview")).to_contain_text("no number 999")
    expect(page.get_by_label("What is wrong")).to_contain_text("was not found")
    page.get_by_label("Leave out the bad rows").check()
    press(page, "Import")
    expect(page.locator("#summary")).to_contain_text("30 boxes")
    find(page, "a1")
    expect(page.locator("#pickups li").first).to_contain_text("Hawarden Road")
    expect(page.locator(".facts")).to_contain_text("K7")
    assert nothing_is_hidden(page)
    check_fits_a_phone(page)
    page.get_by_label("Find on the map").fill("24 brigde st")
    expect(page.locator("#found li").first).to_contain_text("24 Bridge Street")

    add_plan(page, area, ("51.585", "-2.995"), ["One", "Two", "Three"])
    move_a_halt(page)
