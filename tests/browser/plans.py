"""Makes a plan through the app's pages, and handles its page as a planner does."""

from playwright.sync_api import expect

from tests.browser.clicking import press

DESK = {"width": 1440, "height": 900}


def add_plan(page, area, depot, vans, day="", capacity=""):
    """Leaves `page` on the finished plan, in a window of a desk's size."""
    page.set_viewport_size(DESK)
    page.goto(f"{area}depots/new/")
    for label, value in zip(("Name", "Latitude", "Longitude"), ("Yard", *depot), strict=True):
        page.get_by_label(label, exact=True).fill(value)
    press(page, "Save")
    for name in vans:
        page.goto(f"{area}vans/new/")
        page.get_by_label("Name", exact=True).fill(name)
        page.locator("[name=capacity]").fill(capacity)
        press(page, "Save")
    page.goto(f"{area}plans/new/")
    page.get_by_label("Weekday").select_option(value=day)
    page.get_by_label("Even rounds").check()
    page.get_by_label("Seconds to search").fill("1")
    press(page, "Start planning")
    wait_until_drawn(page)


def wait_until_drawn(page):
    expect(page.locator(".plan-desk.ready #plan-map.ready")).to_be_visible()


def rounds(page):
    """The boxes of each round in the list, once every change is made."""
    expect(page.locator(".plan-desk[aria-busy=true]")).to_have_count(0)
    return page.locator(".plan-round").evaluate_all(
        """all => all.map(round => [...round.querySelectorAll(".plan-stop")].map(
            row => row.dataset.box))"""
    )


def row(page, box):
    return page.locator(f'.plan-stop[data-box="{box}"]').first


def spot(locator, across=0.5, down=0.5):
    box = locator.bounding_box()
    return box["x"] + box["width"] * across, box["y"] + box["height"] * down


def pick_up(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)


def drag(page, start, end):
    pick_up(page, start, end)
    page.mouse.up()
