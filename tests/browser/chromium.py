"""Starts the machine's Chromium for a test."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

# Long enough for a first plan, whose worker compiles the planner and gives way to other tests.
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)

PLAIN_HOST = "depot.test"  # Also loopback, but a browser does not trust it as it does localhost.
_OFF = [
    # Each window would load its address bar as two pages, and each page would get a new process.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
    *("RenderDocument", "SpareRendererForSitePerProcess"),
    # Playwright's own list is replaced by this one, and it counts on these.
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding"),
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "NetworkTimeServiceQuerying"),
]
_OPTIONS = [
    f"--disable-features={','.join(_OFF)}",
    *("--disable-gpu", "--disable-software-rasterizer"),  # Or it would emulate a graphics card.
    # Nothing but loopback can be reached. To refuse it with `route` would switch the cache off.
    f"--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    """Django refuses to query inside it, as Playwright keeps an event loop running."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need `chromium` on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OPTIONS)
