"""Finding links and buttons by their words, as a person does."""

import re

from playwright.sync_api import expect

# A click waits for a plain form's answer, but not for that of a form which a script sends.
_BEING_SENT = "[aria-busy=true], form[inert]:visible"


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def press(page, name):
    """Returns once the answer is shown, so that the next step neither cancels nor outruns it."""
    page.get_by_role("button", name=name, exact=True).first.click()
    expect(page.locator(_BEING_SENT)).to_have_count(0)
    page.wait_for_load_state()


def find(page, text):
    """Search the page's map, and take the best answer."""
    page.get_by_label("Find on the map").fill(text)
    page.keyboard.press("Enter")


def sign_in(page, username, password):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")
    expect(page.get_by_label("Password")).to_have_count(0)


def pages_of(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
