"""A plan's page, in a browser: reading it, and changing it by mouse, keyboard and finger."""

from playwright.sync_api import expect

from tests.browser.accessibility import PHONE, check_accessible, check_fits_a_phone
from tests.browser.areas import FIXTURES, add_area
from tests.browser.clicking import follow, press
from tests.browser.plans import (
    DESK,
    add_plan,
    drag,
    pick_up,
    rounds,
    row,
    spot,
    wait_until_drawn,
)

MARKUP = "</script><img src=x onerror=alert(1)>"
SELECTED = ".plan-stop[aria-selected=true]"


def test_map_list_and_timeline_are_linked(demo):
    """They share the window. A van dims the rest, and a stop is found from any of them."""
    page = demo
    page.set_viewport_size(DESK)
    wait_until_drawn(page)
    assert page.evaluate("document.documentElement.scrollHeight") == DESK["height"]
    assert page.locator("#plan-map").bounding_box()["width"] > 900
    expect(page.locator(".plan-stop").nth(9)).to_be_in_viewport()
    expect(page.locator(".plan-lane").last).to_be_in_viewport(ratio=1)

    first, second = page.locator("#van-chips button").all_inner_texts()[1:3]
    press(page, second)
    expect(page.locator(".plan-round h2")).to_have_text([second])
    expect(page.locator(".plan-lane.is-dimmed")).to_contain_text([first])
    expect(page.locator(f"[title^='{first}, stop']")).to_have_count(0)
    marker = page.locator(f"[title^='{second}, stop']").last
    number = marker.inner_text()
    marker.click()
    expect(page.locator(f"{SELECTED} b")).to_have_text(number)

    scale = page.locator(".leaflet-control-scale").inner_text()
    page.locator(".plan-stop").first.click()
    expect(page.locator(f"[title^='{second}, stop 1 '] .is-chosen")).to_be_in_viewport()
    assert page.locator(".leaflet-control-scale").inner_text() != scale
    page.mouse.click(*spot(page.locator(".plan-lane path.is-stop").first, across=0))
    expect(page.locator("#selected-details")).to_contain_text(f"{first}, stop 1 at")
    expect(page.locator(".plan-round h2")).to_have_text([first])

    press(page, "All vans")
    box = page.locator(".plan-round").nth(1).locator(".plan-stop").last.get_attribute("data-box")
    page.get_by_label("Find on the map").fill(box)
    page.keyboard.press("Enter")
    expect(page.locator(SELECTED).first).to_have_attribute("data-box", box)
    expect(page.locator(SELECTED).first).to_be_in_viewport()
    check_accessible(page)
    page.get_by_role("tab", name="Details").click()
    expect(page.locator("#times")).to_be_visible()
    check_accessible(page)


def test_phone_width(demo):
    """No page about plans needs sideways scrolling on a narrow phone."""
    page, address = demo, demo.url
    for rest in ("", "sheets/", "replan/", "../", "../new/", "../import/", "../compare/"):
        assert page.goto(address + rest).ok
        check_fits_a_phone(page)


def test_changes_by_hand(page, new_page, tmp_path):
    """Every way to move a stop ends in one draft, which Back, a reload and a colleague all see."""
    header, *lines = (FIXTURES / "grid-town-boxes.csv").read_text().splitlines()
    listed = [f"{header},address,notes,load", *(f"{one},{MARKUP},{MARKUP},1" for one in lines)]
    (tmp_path / "boxes.csv").write_text("\n".join(listed))
    area = add_area(page, boxes=tmp_path / "boxes.csv")
    add_plan(page, area, ("44.9999", "7.0007"), ["Red", MARKUP], capacity="6")
    made, cost, view = rounds(page), page.locator("#cost").inner_text(), depot_spot(page)

    drag_in_the_list(page)
    drag_on_the_timeline(page)
    use_the_keyboard(page)
    assert depot_spot(page) == view
    select_on_the_map(page)
    changed, draft = rounds(page), page.url
    check_accessible(page)

    follow(page, "Compare them")
    expect(page.locator("#map-before.ready .is-chosen").first).to_be_visible()
    expect(page.locator("#map-after.ready .is-chosen").first).to_be_visible()
    check_accessible(page)
    check_fits_a_phone(page)
    page.go_back()
    wait_until_drawn(page)
    assert (page.url, rounds(page)) == (draft, changed)
    while page.locator("#undo").get_attribute("aria-disabled") == "false":
        press(page, "Undo")
        rounds(page)
    assert (rounds(page), page.locator("#cost").inner_text()) == (made, cost)

    phone = new_page(viewport=PHONE, has_touch=True, storage_state=page.context.storage_state())
    phone.goto(draft)
    theirs = drag_with_a_finger(phone)
    drag(page, spot(row(page, made[1][0])), spot(page.locator("#chip-1")))
    expect(page.locator("#said")).to_contain_text("changed or saved meanwhile")
    assert rounds(page) == theirs
    page.get_by_text("Finish", exact=True).click()
    page.get_by_label("Name of the plan").fill("Ours")
    press(page, "Save as a plan")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Ours")
    assert rounds(page) == theirs


def depot_spot(page):
    return spot(page.locator("#plan-map .is-depot"))


def drag_in_the_list(page):
    (first, second, *rest), other = before = rounds(page)
    pick_up(page, spot(row(page, first)), spot(row(page, second), down=0.8))
    expect(page.locator(".plan-ghost")).to_contain_text("It becomes stop 2")
    page.keyboard.press("Escape")
    page.mouse.up()
    assert rounds(page) == before
    drag(page, spot(row(page, first)), spot(row(page, second), down=0.8))
    assert rounds(page) == [[second, first, *rest], other]
    drag(page, spot(row(page, first)), spot(row(page, other[0]), down=0.2))
    assert rounds(page) == [[second, *rest], [first, *other]]
    expect(page.locator("#said")).to_have_text(f"Moved {MARKUP} to {MARKUP}, as stop 1.")


def drag_on_the_timeline(page):
    red, (moved, *rest) = rounds(page)
    start = spot(page.locator(".plan-lane path.is-stop").last, across=0)
    drag(page, start, spot(page.locator(".plan-lane > svg").first, across=0.99))
    assert rounds(page) == [[*red, moved], rest]


def use_the_keyboard(page):
    (first, second, third, *rest), other = before = rounds(page)
    page.keyboard.press("Escape")
    row(page, first).focus()
    # With no wait between them: each acts on the rounds that the one before leaves.
    for key in ("Space", "Alt+ArrowDown", "Alt+ArrowDown"):
        page.keyboard.press(key)
    assert rounds(page) == [[second, third, first, *rest], other]
    expect(row(page, first)).to_be_focused()
    for key in ("Control+z", "Control+z"):
        page.keyboard.press(key)
    assert rounds(page) == before
    page.keyboard.press("Control+Shift+z")
    assert rounds(page)[0][:2] == [second, first]
    for key in ("m", "ArrowDown", "Tab", "1", "Enter"):
        page.keyboard.press(key)
    assert rounds(page)[1] == [first, *other]


def select_on_the_map(page):
    page.keyboard.press("Escape")
    press(page, "Select many")
    plan_map = page.locator("#plan-map")
    drag(page, spot(plan_map, 0.02, 0.9), spot(plan_map, 0.99, 0.01))
    count = page.locator(SELECTED).count()
    page.keyboard.down("Shift")
    drag(page, spot(plan_map, 0.99, 0.8), spot(plan_map, 0.01, 0.999))
    page.keyboard.up("Shift")
    assert 4 < count <= page.locator(SELECTED).count() == 8
    page.get_by_label("Move to van").select_option("Red")
    press(page, "Move")
    assert [len(one) for one in rounds(page)] == [8]
    expect(page.locator("#draft")).to_contain_text("Red carries 8, and holds 6")
    expect(page.locator("#saving.success")).to_have_count(0)


def drag_with_a_finger(phone):
    wait_until_drawn(phone)
    phone.locator(".plan-side").scroll_into_view_if_needed()
    (first, second, *rest), other = rounds(phone)
    start, end = spot(row(phone, first).locator("b")), spot(row(phone, second), down=0.8)
    screen = phone.context.new_cdp_session(phone)
    for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
        touches = [{"x": x, "y": y} for x, y in points]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    expect(phone.locator("#said")).to_contain_text("as stop 2")
    check_fits_a_phone(phone)
    assert rounds(phone) == [[second, first, *rest], other]
    return rounds(phone)


def test_a_small_laptop_shows_every_badge_and_whole_chips(page):
    area = add_area(page)
    add_plan(page, area, ("44.9999", "7.0007"), [f"Electric van {n}" for n in range(5)], day="mon")
    press(page, "Use on Mondays")
    page.goto(f"{area}vans/new/")
    press(page, "Save")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(f"{area}plans/")
    page.get_by_role("link", name="Monday, plan 1").click()
    wait_until_drawn(page)
    title = page.locator("#plan-head h1")
    expect(title.locator(".badge")).to_contain_text(["Out of date", "In use"])
    assert title.evaluate("title => title.scrollWidth <= title.clientWidth")
    page.locator("#van-chips").evaluate("chips => chips.append(...chips.cloneNode(true).children)")
    shares = page.locator("#van-chips").evaluate(
        """chips => [...chips.children].map(chip => {
            const [all, one] = [chips, chip].map(element => element.getBoundingClientRect());
            return Math.max(0, Math.min(1, (all.bottom - 1 - one.top) / one.height));
        })"""
    )
    assert {round(share, 1) for share in shares} == {0, 1}
    page.get_by_role("link", name="Name or van").first.click()
    page.get_by_label("Name").fill("Hill")
    page.get_by_label("Van").select_option(label="Van 6")
    press(page, "Save")
    wait_until_drawn(page)
    expect(page.locator("#van-chips")).to_contain_text("Hill (Van 6)")
