"""How long a planner waits after a move by hand, in a real browser.

    python -m benchmarks.app.moves [--map MAP.osm.pbf] [--boxes 200] [--vans 4]

The times run from the click to the end of the frame that shows the new cost and broken rules, and
to that which shows the list and the timeline too. The map follows in the next.
The plan has posted times, typical traffic and the margin.
"""

import argparse
import random
import re
import shutil
from collections import defaultdict
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.app.installation import DEMO_MAP, running
from benchmarks.app.load import print_times

REPEATS = 6
MANY = 10
TIMED = """(act) => new Promise((resolve) => {
    const desk = document.querySelector(".plan-desk");
    const began = performance.now();
    const times = [];
    const note = () => times.push((performance.now() - began) / 1000) === 2 && resolve(times);
    const shown = () => setTimeout(note);
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(shown);
    }).observe(document.getElementById("plan-head").parentNode, { childList: true });
    new MutationObserver((_, observer) => {
        if (desk.ariaBusy === "true") return;
        observer.disconnect();
        requestAnimationFrame(shown);
    }).observe(desk, { attributeFilter: ["aria-busy"] });
    document.querySelector(act).click();
})"""


def timed_move(page: Page, chance: random.Random, stops: int, place: str) -> list[float]:
    rows = page.locator(".plan-round").first.locator(".plan-stop")
    first = chance.randrange(rows.count() - stops)
    rows.nth(first).click()
    rows.nth(first + stops - 1).click(modifiers=["Shift"])
    page.wait_for_timeout(500)  # For the map to settle on the stop.
    # Set with no event, so that no preview has done some of the work.
    fill = "(form, place) => { form.van.selectedIndex = 1; form.place.value = place; }"
    page.locator("#move").evaluate(fill, place)
    seconds = page.evaluate(TIMED, "#move button")
    assert page.locator("#said").inner_text().startswith("Moved")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", type=Path, default=DEMO_MAP)
    parser.add_argument("--boxes", type=int, default=200)
    parser.add_argument("--vans", type=int, default=4)
    options = parser.parse_args()
    with running() as site, sync_playwright() as playwright:
        area = site.add_area(options.map, options.boxes, options.vans, "Mo 16:00")
        choices = {"effort": "quick", "day": "mon", "objective": "even", "lateness_minutes": 360}
        plan = f"{area}/plans/{site.api('POST', f'{area}/plans', json=choices)['id']}"
        site.wait_for(plan)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        outside = re.compile(f"^(?!{re.escape(site.address)}/)")  # Such as map tiles.
        page.route(outside, lambda route: route.abort())
        cookies = site.session.cookies.items()
        page.context.add_cookies([{"name": n, "value": v, "url": site.address} for n, v in cookies])
        with page.expect_response("**/prepare/", timeout=120_000):
            page.goto(f"{site.address}{plan}/")

        chance, seconds = random.Random(1), defaultdict(list)
        kinds = {
            "one stop, to a given place": (1, "5"),
            "one stop, to its best place": (1, ""),
            f"{MANY} stops, to a given place": (MANY, "5"),
            f"{MANY} stops, to their best places": (MANY, ""),
        }
        for what, (stops, place) in [*kinds.items()] * REPEATS:
            moved = timed_move(page, chance, stops, place)
            for name, (figures, whole) in (what, moved), ("undo", page.evaluate(TIMED, "#undo")):
                seconds[f"{name}: cost and rules"].append(figures)
                seconds[f"{name}: all"].append(whole)
    print(f"{options.boxes} boxes, {options.vans} vans.")
    print_times(seconds)


if __name__ == "__main__":
    main()
