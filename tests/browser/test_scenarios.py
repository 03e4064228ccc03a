"""A scenario, from a question to adopting it, in a browser."""

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import follow, press

BOXES = """id,lat,lon,load,collection_times
G1,45.0010072,7.0016279,2,Mo-Sa 10:00
G2,45.0022303,7.0044768,1,Mo-Sa 17:00
"""


def test_ask_choose_and_adopt(page, tmp_path):
    """Two scenarios change the same loads, so adopting the second asks which to keep."""
    (tmp_path / "boxes.csv").write_text(BOXES)
    area, scenarios = add_area(page, boxes=tmp_path / "boxes.csv"), []
    for share in ("150%", "200%"):
        page.goto(f"{area}review/")
        follow(page, "Scale the loads")
        page.get_by_label("Loads become").fill(share)
        press(page, "Make the scenario")
        expect(page.get_by_role("heading", level=1)).to_have_text(f"Loads at {share}")
        scenarios.append(page.url)
    press(page, "Adopt, and change 2 boxes")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Adopted")

    page.goto(scenarios[0])
    check_accessible(page)
    check_fits_a_phone(page)
    page.locator("#take-1").check()
    press(page, "Adopt, and change 2 boxes")
    expect(page.get_by_role("alert")).to_contain_text("Choose what to keep in 1 conflict")
    page.locator("#keep-2").check()
    press(page, "Adopt, and change 2 boxes")
    page.goto(f"{area}boxes/history/")
    expect(page.locator("tbody tr").first).to_contain_text("4 → 3")
