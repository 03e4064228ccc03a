"""Work that runs aside, and the ways in which it is ended."""

from threading import Event, get_ident

import pytest

from routing_app.roads.abandoning import Abandoned, checkpoint
from routing_app.roads.threads import run_aside

PATIENCE = 60


def test_work_that_is_told_to_end_keeps_its_result():
    """The ticks come on the caller's thread, and checkpoints let the work finish."""
    threads = []

    def work(cancel):
        assert cancel.wait(PATIENCE)
        checkpoint()
        return "best so far"

    def tick():
        threads.append(get_ident())
        return len(threads) >= 3

    assert run_aside(work, tick, 0.001) == "best so far"
    assert set(threads) == {get_ident()}


def test_an_error_in_the_tick_ends_the_work_and_what_that_runs_aside():
    """The caller does not wait for either, even if the inner one is deaf for now."""
    began, told, released, given_up = Event(), Event(), Event(), Event()

    def engine(cancel):
        began.set()
        if cancel.wait(PATIENCE):
            told.set()
        released.wait(PATIENCE)

    def planning(_):
        with pytest.raises(Abandoned):
            run_aside(engine, lambda: False, 0.001)
        given_up.set()

    def tick():
        if began.is_set():
            raise OSError

    with pytest.raises(OSError):
        run_aside(planning, tick, 0.001)
    assert given_up.wait(PATIENCE / 2)
    assert told.wait(PATIENCE / 2)
    released.set()
