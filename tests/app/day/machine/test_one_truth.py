"""A depot's days at random. After each step, all four views must show what a plain model says.

DAY_SEED, DAY_RUNS and DAY_STEPS give other and longer runs. With DAY_SHRINK, a failure is cut down
to its shortest steps, which takes minutes.
"""

import csv
import os
from collections import Counter
from copy import deepcopy
from datetime import timedelta

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, Phase, assume, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from routing_app.views import json_cache
from tests.app.day.machine import screens
from tests.app.day.machine.model import (
    DATES,
    DISPATCHES,
    GONE,
    IDS,
    NAMES,
    Box,
    Tap,
    Van,
    on,
)
from tests.app.day.machine.people import Driver
from tests.app.town import url

pytestmark = pytest.mark.sqlite_only

TIMES = [(10,), (15,), (10, 15)]
EVENING = 20  # No round is then still out at midnight.

# A step picks among what there is by a number, so what is drawn does not depend on the product.
some = st.integers(0, 5)


def pick(things, number):
    return things[number % len(things)]


class Days(RuleBasedStateMachine):
    """Each run begins on Monday at 09:00, and is rolled back at its end."""

    def __init__(self, office, model, clock):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        json_cache._slot.cache_clear()  # A run that is rolled back leaves its rounds there.
        self.office, self.model = office, deepcopy(model)
        clock.model = self.model
        self.drivers = {van: Driver(office.area, van.name) for van in self.model.vans}
        self.holders, self.is_redrawn, self.is_worker_behind = {}, False, False

    @initialize(number=st.integers(0, 1000))
    def begin(self, number):
        """Hypothesis first draws all zeros, which would spend a whole run on one step."""
        assume(number)

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    @property
    def boxes(self):
        return [box for box in self.model.boxes if not box.deleted]

    @property
    def vans(self):
        return [van for van in self.model.vans if not van.deleted]

    def free_id(self, number):
        return pick([one for one in IDS if all(box.id != one for box in self.boxes)], number)

    def free_name(self, number):
        return pick([one for one in NAMES if all(van.name != one for van in self.vans)], number)

    def held_by(self, van):
        return {one for one, holder in self.holders.items() if holder is van}

    # Edits

    @precondition(lambda self: len(self.boxes) < len(IDS) - 1)
    @rule(id=some, times=st.sampled_from(TIMES))
    def add_box(self, id, times):
        number = len(self.model.boxes)
        self.model.boxes.append(Box(f"{number + 1} Post Row", self.free_id(id), times))
        self.office.add_box(self.model.boxes[-1], number)

    @rule(box=some, id=some)
    def change_id(self, box, id):
        box = pick(self.boxes, box)
        box.id = self.free_id(id)
        self.office.edit_box(box, ref=box.id)

    @precondition(lambda self: len(self.boxes) > 2)
    @rule(box=some)
    def delete_box(self, box):
        box = pick(self.boxes, box)
        box.deleted = True
        self.office.act_on(box, "delete")

    @rule(box=some)
    def deactivate_or_activate(self, box):
        box = pick(self.boxes, box)
        box.active = not box.active
        self.office.act_on(box, "activate" if box.active else "deactivate")

    @rule(box=some)
    def close_or_open_for_the_weekday(self, box):
        box = pick(self.boxes, box)
        box.closed_on ^= {f"{self.model.today:%a}"}
        self.office.edit_box(box, closed_days=",".join(sorted(box.closed_on)))

    @precondition(lambda self: len(self.vans) < len(NAMES) - 1)
    @rule(name=some)
    def add_van(self, name):
        van = Van(self.free_name(name))
        self.model.vans.append(van)
        self.office.add_van(van)
        self.drivers[van] = Driver(self.office.area, van.name)

    @rule(van=some, name=some)
    def rename_van(self, van, name):
        van, name = pick(self.vans, van), self.free_name(name)
        self.office.edit_van(van, name=name)
        van.name = name

    @precondition(lambda self: len(self.vans) > 1)
    @rule(van=some)
    def delete_van(self, van):
        van = pick(self.vans, van)
        self.office.edit_van(van, "van-delete")
        van.deleted = True

    # The office

    @precondition(lambda self: any(box.is_open(self.model.today) for box in self.boxes))
    @rule(aim=st.sampled_from(["even", "cost"]), waits=st.booleans())
    def use_a_new_plan(self, aim, waits):
        self.office.use_new_plan(self.model.today, objective=aim)
        self.redrawn(waits)

    @rule(van=some)
    def break_down_or_mend(self, van):
        van = pick(self.vans, van)
        assert f'name="broken" value="{van.name}"' in self.board.response.text
        van.broken = not van.broken
        self.post_the_vans(only_record="")

    @precondition(lambda self: self.model.to_do())
    @rule(breaks=st.none() | some, calls=st.booleans(), waits=st.booleans())
    def share_out(self, breaks, calls, waits):
        """If any van can work, every box gets one. Mail on board keeps its dispatch."""
        if breaks is not None:
            pick(self.vans, breaks).broken = True
        fit = [van for van in self.vans if van.is_fit]
        called = [van for van in fit if calls and not self.held_by(van)]
        can_work = (called or any(map(self.held_by, fit))) and not self.is_worker_behind
        self.post_the_vans(called=[van.name for van in called])
        self.redrawn(waits)
        if can_work and not waits:
            self.all_agree()
            assert self.holders.keys() == self.model.to_do(), self.board.text
            for van in fit:
                if self.drivers[van].has_signal and self.model.surely_on_board(van):
                    due, call = self.handing_in(van)
                    assert call <= due or self.model.now > due - timedelta(minutes=15)

    @precondition(lambda self: not self.is_worker_behind)
    @rule(van=some, spare=some)
    def take_over(self, van, spare):
        """The spare van gets what is left of one round, and no other round changes."""
        spares = [one for one in self.vans if one.is_fit and not self.held_by(one)]
        rounds = self.board.rounds_to_give
        if not (spares and rounds):
            assert not (spares and self.holders)
            return
        name, spare, before = pick(rounds, van), pick(spares, spare), self.holders
        action = url("today-take-over", self.office.area)
        self.office.send(self.board.response, action, van=name, spare=spare.name)
        self.redrawn(waits=False)
        self.all_agree()
        expected = {one: spare if van.name == name else van for one, van in before.items()}
        assert expected.items() <= self.holders.items(), self.board.text
        assert {self.holders[one] for one in self.holders.keys() - before.keys()} <= {spare}
        assert self.held_by(spare), self.board.text

    @precondition(lambda self: self.is_worker_behind)
    @rule()
    def worker_catches_up(self):
        self.redrawn(waits=False)

    @precondition(lambda self: any(tap.state == "held" for tap in self.model.taps))
    @rule()
    def place_the_held_taps(self):
        self.office.fill_in(url("held-taps", self.office.area), place="")
        for tap in self.model.taps:
            tap.state = tap.state.replace("held", "stored")

    @precondition(lambda self: any(not van.is_fit or van.left_overnight for van in self.model.vans))
    @rule()
    def fetch_the_mail(self):
        for mail in self.board.mail_to_fetch:
            self.office.client.post(url("today-fetched", self.office.area), {"mail": mail})
        for van in self.model.vans:
            van.left_overnight = 0
            if not van.is_fit and self.board.stranded[van.label]:
                van.unloaded_by = self.model.now
        self.all_agree()
        assert not self.board.stranded

    def post_the_vans(self, **typed):
        broken = [van.name for van in self.vans if van.broken]
        action = url("today-share", self.office.area)
        self.office.send(self.board.response, action, broken=broken, **typed)

    def redrawn(self, waits):
        if not waits:
            self.office.wait_for_the_worker()
        self.is_redrawn, self.is_worker_behind = True, waits

    # The drivers

    def drivers_with_stops(self):
        return [
            (van, driver)
            for van, driver in self.drivers.items()
            if van.is_fit and driver.whole["date"] == self.model.today.isoformat()
            if any(halt["kind"] == "stop" for halt in driver.ahead())
        ]

    @rule(van=some, outcome=st.sampled_from(["emptied", "emptied", "not_emptied"]))
    def make_a_stop(self, van, outcome):
        """The driver goes where the phone leads, and waits for the time that it shows."""
        if not (choices := self.drivers_with_stops()):
            return
        model, (van, driver) = self.model, pick(choices, van)
        for halt in driver.ahead():
            if halt["kind"] == "stop":
                break
            if halt["kind"] == "call":
                van.unloaded_by = model.now
        model.now += timedelta(seconds=1)
        model.now = max(model.now, model.at(halt["time"]))
        meant = model.meant(screens.stop_on_phone(driver.whole, halt).collection)
        key = driver.tap(halt, outcome=outcome)
        model.taps.append(Tap(key, van, model.now, meant, outcome == "emptied"))
        van.bound_since = None
        if driver.has_signal:
            self.send(driver)

    @rule(van=some)
    def make_two_stops(self, van):
        for _ in range(2):
            self.make_a_stop(van, "emptied")
            self.all_agree()

    @rule(van=some)
    def make_a_stop_with_no_signal(self, van):
        if choices := self.drivers_with_stops():
            pick(choices, van)[1].has_signal = False
            self.make_a_stop(van, "emptied")

    @rule(van=some)
    def lose_the_signal(self, van):
        self.drivers[pick(self.vans, van)].has_signal = False

    @precondition(lambda self: not all(one.has_signal for one in self.drivers.values()))
    @rule(van=some)
    def find_the_signal(self, van):
        driver = pick([one for one in self.drivers.values() if not one.has_signal], van)
        driver.has_signal = True
        self.send(driver)

    @precondition(lambda self: any(one.last_sent for one in self.drivers.values()))
    @rule(van=some)
    def send_again(self, van):
        """As when the answer was lost."""
        driver = pick([one for one in self.drivers.values() if one.last_sent], van)
        fates = driver.send(driver.last_sent)
        assert fates == {tap.key: tap.state for tap in self.model.taps if tap.key in fates}

    def send(self, driver):
        """Only the taps of a van that is gone need the office."""
        if driver.unsent:
            fates, driver.unsent = driver.send(driver.unsent), []
            for tap in (tap for tap in self.model.taps if tap.key in fates):
                tap.state = "held" if tap.van.deleted else "stored"
                assert fates[tap.key] == tap.state

    # The clock

    @rule(minutes=st.sampled_from([20, 65, 130, 300]))
    def wait(self, minutes):
        model = self.model
        evening = max(on(model.today, EVENING), model.now)
        model.now = min(model.now + timedelta(minutes=minutes), evening)

    @precondition(lambda self: self.model.today < DATES[-1])
    @rule(sleeps_until=st.sampled_from([0, 9]))
    def midnight(self, sleeps_until):
        model = self.model
        self.redrawn(waits=False)
        for van in (van for van in model.vans if van.broken):
            van.left_overnight += len(model.surely_on_board(van))
        model.now = on(model.today + timedelta(1), 0)
        model.take_in_edits()
        model.now = on(model.today, sleeps_until)
        for van in model.vans:
            van.broken, van.bound_since = False, None

    # What must hold

    @invariant()
    def all_agree(self):
        self.model.take_in_edits()
        self.model.now += timedelta(seconds=1)
        self.board = screens.Board(self.office.get("today"))
        for van in self.vans:
            self.drivers[van].look()
        self.each_collection_is_in_one_place()
        self.the_report_agrees()
        self.no_tap_is_forgotten()
        self.no_mail_is_forgotten()
        self.is_redrawn = False

    def each_collection_is_in_one_place(self):
        model, board, to_do = self.model, self.board, self.model.to_do()
        link = board.sheets_link
        printed = screens.sheets(self.office.client.get(link), model.today) if link else {}
        holders, made = {}, model.made()
        for van in self.vans:
            driver, row = self.drivers[van], board.vans.get(van.name, screens.Row("", 0, ""))
            halts = (halt for halt in driver.latest_ahead if halt["kind"] == "stop")
            stops = [screens.stop_on_phone(driver.latest, halt) for halt in halts]
            on_sheet = [one for one in printed.pop(van.name, []) if one.collection not in made]
            assert on_sheet == stops, f"The sheet and the phone of {van.name}"
            assert row.left == len(stops), f"The board and the phone of {van.name}"
            assert not stops or row.next_stop in [one.collection.address for one in stops]
            assert (row.state == "Broken down") == driver.latest["is_out"] == van.broken
            assert not (van.broken and stops)
            for collection, id, _ in stops:
                assert collection in to_do, f"{van.name} is sent where nothing is due"
                assert collection not in holders, "It is in two rounds"
                assert id == model.box(collection.address).id
                holders[collection] = van
        assert not printed, "A sheet is for a van that is not there"
        assert board.in_no_round == sorted(one.address for one in to_do - holders.keys())
        assert board.figures["Still to do"] == len(to_do)
        assert set(board.at_risk) <= {one.address for one in holders}
        if not self.is_redrawn:
            kept = {one: van for one, van in self.holders.items() if one in to_do and van.is_fit}
            assert kept.items() <= holders.items(), "A box has left its van unasked"
        self.holders = holders

    def the_report_agrees(self):
        model, today = self.model, self.model.today
        made = {one: tap.verdict for one, tap in model.made().items() if one.date == today}
        wrong = [one for one in made if made[one] != "on time"]
        wrong += model.owed(today) - model.to_do()
        assert self.board.went_wrong == sorted(one.address for one in wrong)
        assert self.board.figures["Emptied on time"] == Counter(made.values())["on time"]

        # Yesterday is closed at noon, or sooner if a plan is put in use.
        cuts = {today, (model.now - timedelta(hours=12)).date()}
        page = self.office.get("report", first=DATES[0], last=today, by="box")
        shown = screens.report(page, lambda id: id.replace(" (deleted)", ""))
        assert shown in [model.report_by_box(cut) for cut in cuts]
        if made:
            page = self.office.get("report", first=today, last=today, by="van")
            names = {van.name for van in self.vans}
            shown = screens.report(page, lambda name: name if name in names else GONE)
            assert shown == model.report_by_van()

    def no_tap_is_forgotten(self):
        taps, address = self.model.taps, reverse("records-file", args=[self.office.area.pk, "csv"])
        file = self.office.client.get(address, {"first": DATES[0], "last": DATES[-1]})
        keys = [row["key"] for row in csv.DictReader(file.content.decode("utf-8-sig").splitlines())]
        assert sorted(keys) == sorted(tap.key for tap in taps if tap.state == "stored")
        assert self.board.held == sum(tap.state == "held" for tap in taps)

    def no_mail_is_forgotten(self):
        """A van that is out has its mail on the board. Any other is led to the depot in time."""
        model, least, most = self.model, Counter(), Counter()
        for van in model.vans:
            driver = self.drivers[van]
            ahead = [] if van.deleted else driver.ahead()
            ahead = [halt for halt in ahead if halt["kind"] != "start"]
            is_bound = not (ahead and ahead[0]["kind"] == "stop")
            model.follow(van, is_bound, self.is_redrawn)
            mail = model.surely_on_board(van)
            least[van.label] += van.left_overnight + (0 if van.is_fit else len(mail))
            most[van.label] += len(model.emptied(van))
            if van.is_fit and mail and driver.has_signal:
                due, call = self.handing_in(van)
                is_listed = (van.name, f"{due:%H:%M}") in self.board.dispatches
                assert is_bound or is_listed or call <= due, f"{van.name} misses {due} unnoticed"
        assert least <= self.board.stranded <= most

    def handing_in(self, van):
        """The dispatch of the mail on board, and when the phone has the van at the depot."""
        model, mail = self.model, self.model.surely_on_board(van)
        calls = [one for one in self.drivers[van].ahead() if one["kind"] in ("call", "end")]
        assert calls, f"{van.name} is not led to the depot with {mail}"
        due = min(hour for hour in DISPATCHES if hour > min(one.hour for one in mail))
        return on(model.today, due), max(model.at(calls[0]["time"] or "00:00"), model.now)


def test_the_phone_sheet_board_and_report_always_agree(monday, request):
    """Each due collection is in one round or listed as in none, and no tap or mail is forgotten."""
    limits = settings(
        max_examples=int(os.environ.get("DAY_RUNS", "2")),
        stateful_step_count=int(os.environ.get("DAY_STEPS", "25")),
        phases=[Phase.generate, *[Phase.shrink] * ("DAY_SHRINK" in os.environ)],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    seeded = seed(f"{os.environ.get('DAY_SEED', '1')} {request.node.callspec.id}")
    run_state_machine_as_test(seeded(lambda: Days(*monday)), settings=limits)
