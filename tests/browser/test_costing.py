"""The cost of the week, in a browser and on paper."""

from playwright.sync_api import expect

from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.areas import add_area
from tests.browser.clicking import follow, pages_of, press

FLEET = """name,depot,depot_lat,depot_lon,depot_cost,owning_cost_per_week,co2_grams_per_km
Red,Yard,44.9999,7.0007,,70,200
Blue,East,45.0022,7.0044,100,70,200
"""


def test_three_scenarios_print_on_one_page(page, tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)
    area = add_area(page)
    page.goto(f"{area}depots/new/")
    for label, value in (("Name", "Yard"), ("Latitude", "44.9999"), ("Longitude", "7.0007")):
        page.get_by_label(label, exact=True).fill(value)
    page.keyboard.press("Enter")
    page.wait_for_url("**/fleet/")
    page.goto(f"{area}vans/import/")
    page.locator("input[type=file]").set_input_files(tmp_path / "fleet.csv")
    press(page, "Import")
    page.wait_for_url("**/fleet/")
    for day in ("Monday", "Tuesday", "Friday"):
        page.goto(f"{area}review/drop-day/")
        page.locator("select[name=day]").select_option(label=day)
        press(page, "Make the scenario")
        expect(page.get_by_text("has not been costed yet")).to_be_visible()
    page.goto(f"{area}review/")
    follow(page, "Cost of the week")
    page.get_by_label("Quick").check()
    press(page, "Cost the week")
    expect(page.locator(".verdicts p", has_text="Saves")).to_have_count(3, timeout=120_000)
    expect(page.locator(".day-maps canvas")).to_have_count(4)
    check_accessible(page)
    assert pages_of(page, "A4") == pages_of(page, "Letter") == 1
    check_fits_a_phone(page)
