"""The demo's week and records, in a browser."""

from playwright.sync_api import expect

from tests.app.server import wait_for
from tests.browser.accessibility import check_accessible, check_fits_a_phone
from tests.browser.clicking import follow


def check(page):
    check_accessible(page)
    check_fits_a_phone(page)


def test_the_week_and_the_records(demo, tmp_path):
    """Each page is accessible and fits a phone, and a scanner's export gets its preview."""
    page = demo
    follow(page, "Week")
    wait_for(lambda: page.reload() and page.locator(".week .badge.done").count() == 6)
    check(page)
    follow(page, "Records")
    expect(page.get_by_text("records are simulated")).to_be_visible()
    check(page)
    follow(page, "Report")
    expect(page.locator(".figures")).to_contain_text("%")
    check(page)
    follow(page, "Proposals")
    expect(page.get_by_role("button", name="Accept all")).to_be_visible()
    check(page)
    follow(page, "Collections")
    follow(page, "Import scans")
    (scans := tmp_path / "scans.csv").write_text("box,time\nH01,2025-10-13 13:55\n")
    page.get_by_label("Scanner's export").set_input_files(scans)
    expect(page.locator(".edits")).to_contain_text("Verdict Early")
