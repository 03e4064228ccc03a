"""Next month's list, imported over a planner's corrections."""

from playwright.sync_api import expect

from tests.browser.areas import add_area
from tests.browser.clicking import press

LIST = """id,name,lat,lon,address,collection_times
007,Mill,45.00107,7.002,,Mo-Fr 17:00
008,Market,45.00207,7.002,,Mo-Fr 16:00
009,School,45.00207,7.003,,Mo-Fr 15:00
010,Inn,,,4 Mill Street,Mo-Fr 15:00
"""


def test_a_list_a_month_later(page, tmp_path):
    """A conflict and a column of times are settled, and a box that left is deactivated."""
    path = tmp_path / "boxes.csv"
    path.write_text(LIST)
    area = add_area(page, boxes=path)
    expect(page.get_by_role("row", name="Inn")).to_contain_text("Position to check")
    page.get_by_role("row", name="Inn").get_by_text("010").click()
    expect(page.get_by_role("button", name="It is in the right place")).to_be_visible()
    press(page, "It is in the right place")
    expect(page.get_by_role("button", name="It is in the right place")).to_have_count(0)
    for name in ("Mill", "Market"):
        page.goto(f"{area}boxes/")
        page.get_by_role("row", name=name).first.get_by_text("00").first.click()
        page.get_by_label("Posted times").fill("Mo-Fr 12:00")
        press(page, "Save")
        expect(page.get_by_text("Saved box").first).to_be_visible()

    rows = LIST.replace("17:00", "18:00").replace("\n00", "\n").splitlines()
    path.write_text("\n".join([f"{rows[0]},Plate", f"{rows[1]},9:00", rows[2], rows[4]]))
    page.goto(f"{area}boxes/import/")
    page.get_by_label("Box list").set_input_files(path)
    confirm = page.get_by_role("button", name="Import")
    page.get_by_label("Mo-Fr 18:00").check()
    expect(page.locator("#preview")).to_have_attribute("aria-busy", "false")
    page.get_by_label("009").check()
    expect(page.locator("#preview")).to_have_attribute("aria-busy", "false")
    expect(confirm).to_be_disabled()
    page.get_by_label("Plate").select_option("Not used, but kept")
    confirm.click()
    expect(page.get_by_text("Corrections kept: 1. Deactivated: 1.")).to_be_visible()
    expect(page.get_by_role("row", name="007")).to_contain_text("18:00")
    expect(page.get_by_role("row", name="008")).to_contain_text("12:00")


def test_the_maps_boxes_again(page):
    """A deleted box is offered, and comes back only if it is ticked."""
    area = add_area(page, boxes=None)
    page.get_by_role("row", name="101").get_by_text("101").first.click()
    press(page, "Delete")
    expect(page.locator("#summary")).to_contain_text("7 boxes")
    page.goto(f"{area}boxes/import/")
    press(page, "Add the map's boxes")
    expect(page.get_by_role("button", name="Import")).to_be_disabled()
    page.wait_for_load_state()
    page.get_by_label("101").check()
    expect(page.get_by_role("button", name="Import")).to_be_enabled()
    press(page, "Import")
    expect(page.locator("#summary")).to_contain_text("8 boxes")
