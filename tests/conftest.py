"""What the whole suite needs: its signals, its garbage collection, and its share of the cores."""

import gc
import signal

import pytest
from xdist.scheduler import LoadFileScheduling

# The tests of Ctrl-C must work in a background job, which begins with that signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
gc.set_threshold(100_000)  # Imports and compiling make many objects, and little garbage.

_BROWSER = "tests/browser/"


class _Scheduling(LoadFileScheduling):
    """A file stays in one process. So do all the browser tests, which then share one server."""

    def _split_scope(self, nodeid):
        return _BROWSER if nodeid.startswith(_BROWSER) else super()._split_scope(nodeid)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    return _Scheduling(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The browser tests go first: begun late, they would end long after the rest."""
    items.sort(key=lambda item: not item.nodeid.startswith(_BROWSER))
