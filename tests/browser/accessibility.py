"""Checks a page, as it stands, with axe-core and against the width of a phone."""

from axe_playwright_python.sync_playwright import Axe

_AXE = Axe()
PHONE = {"width": 360, "height": 740}
# A popup that is still fading in has too little contrast.
_FADES_ENDED = """() => Promise.allSettled(document.getAnimations()
    .filter(one => one instanceof CSSTransition).map(one => one.finished)).then(() => {})"""


def serious_faults(page):
    page.evaluate(_FADES_ENDED)
    violations = _AXE.run(page).response["violations"]
    return [
        f"{violation['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for violation in violations
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]


def check_accessible(page):
    faults = serious_faults(page)
    assert not faults, "\n".join([page.url, *faults])


def check_fits_a_phone(page):
    window = page.viewport_size
    page.set_viewport_size(PHONE)
    width = page.evaluate("document.documentElement.scrollWidth")
    assert width <= PHONE["width"], f"{page.url} is {width} pixels wide"
    page.set_viewport_size(window)
