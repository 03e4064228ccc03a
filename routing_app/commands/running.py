"""The command's steps, from its arguments to the files written."""

import argparse
import io
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from threading import Event
from typing import NamedTuple

from gtsp_core.run import interrupt_cancels
from routing_app.commands.arguments import parse_arguments
from routing_app.commands.console import exit_status, say
from routing_app.commands.drafting import DRAFTED_FILES, Drafter, Setting
from routing_app.commands.inputs import (
    assumed_day,
    equal_vans,
    read_boxes_for,
    read_fleet_for,
    read_kept_rounds,
    read_map,
    read_options,
    read_rounds_for,
    with_depots_of,
)
from routing_app.commands.processes import Process, collecting_seldom
from routing_app.exchange import (
    PLAN_FILES,
    UNITS,
    FileError,
    describe_plan,
    describe_saving,
)
from routing_app.exchange.exports.folder import plan_file, write_files
from routing_app.exchange.exports.problem import PROBLEM_FILES, export_problem, no_gtsplib_file
from routing_app.learning.emptying import with_times_to_empty
from routing_app.planning import (
    Box,
    Options,
    Plan,
    Planner,
    Rounds,
    Van,
    VanError,
    Watch,
    planner_for,
)
from routing_app.planning.methods import check_keeping, check_method, one_tour_obstacle
from routing_app.planning.solving.searching import SEARCH_BEGINS
from routing_app.roads import Network
from routing_app.roads.threads import run_aside
from routing_app.wording import Units

_GIVEN = "given"  # The folder, within --out, for the given rounds.

Files = Mapping[str, bytes | Iterable[bytes]]


class Day(NamedTuple):
    """What the options and files give. `rounds` are those of --rounds, and `kept` of --keep."""

    network: Network
    boxes: list[Box]
    vans: list[Van]
    options: Options
    rounds: Rounds
    kept: Rounds | None


class Made(NamedTuple):
    """A plan, with further files by name, and lines to print after its summary."""

    plan: Plan
    files: Files
    lines: Sequence[str] = ()


class Command(NamedTuple):
    """One that takes the options of `plan` and writes a plan's files, and `files` beside them."""

    name: str
    make: Callable[[argparse.Namespace, Day, Watch], Made]
    add_options: Callable[[argparse.ArgumentParser], None] | None = None
    files: Sequence[str] = ()


def _plan(arguments: argparse.Namespace, day: Day, watch: Watch) -> Made:
    inputs = day.network, day.boxes, day.vans, day.options, watch
    planner, problems = planner_for(*inputs), {}
    if arguments.problem:  # A file holds one problem, with all the depots.
        whole = planner if isinstance(planner, Planner) else Planner(*inputs)
        problems = {PROBLEM_FILES[kind]: export_problem(whole, kind) for kind in arguments.problem}
    if day.kept is None:
        return Made(planner.plan(watch, day.rounds or None), problems)
    return Made(planner.keep(day.kept, watch), problems)


PLAN = Command("plan", _plan)


def run_command(command: Command, argv: Sequence[str], process: Process | None = None) -> int:
    """Returns the exit status. A second `process` shares the writing of the files."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A van's name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="replace")

    def run() -> None:
        arguments = parse_arguments(argv, command.name, command.add_options)
        with collecting_seldom():
            _run(command, arguments, process)

    return exit_status(command.name, "plan", run)


def _run(command: Command, arguments: argparse.Namespace, process: Process | None) -> None:
    _check_inputs_survive(arguments, command.files)
    if arguments.keep:
        check_keeping(arguments.method)
    units = UNITS[arguments.units]
    drafter = Drafter(Setting(arguments.map, arguments.clip, arguments.tiles, units), process)
    network = read_map(arguments)
    drafter.use(network)
    options = read_options(arguments, network)
    boxes = with_times_to_empty(read_boxes_for(arguments, network), options.traffic)
    places = read_fleet_for(arguments, network)
    fleet = list(places)
    rounds = read_rounds_for(arguments, fleet)
    kept, kept_day = read_kept_rounds(arguments)
    if arguments.day is None and command is PLAN:  # A proposal has its own usual day.
        options = replace(options, day=assumed_day(boxes, kept_day))
    names = list(kept or rounds)
    vans = fleet or equal_vans(arguments, names, arguments.vans or len(names) or 1)
    boxes = with_depots_of(vans, boxes, arguments.boxes)
    with _writing(arguments.out):  # Find out now, not after the search.
        arguments.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=arguments.out).close()
    check_method(boxes, vans, options)
    if "gtsplib" in arguments.problem and (obstacle := one_tour_obstacle(boxes, vans, options)):
        raise no_gtsplib_file(obstacle)
    given, day = None, Day(network, boxes, vans, options, rounds, kept)
    with _naming_the_row(arguments, places):
        if rounds:
            say("Scoring the given rounds")
            given_vans = fleet or equal_vans(arguments, list(rounds), len(rounds))
            as_given = replace(options, vans_left_out=(), method="auto")
            given = planner_for(network, boxes, given_vans, as_given).score(rounds)
        plan, files, lines = _plan_until_interrupted(partial(command.make, arguments, day))
    if warning := _write(plan, arguments.out, drafter, units, files):
        say(warning)
    if given:
        _write(given, arguments.out / _GIVEN, drafter, units, {})
    saving = describe_saving(given, plan, units) if given else []
    print(*describe_plan(plan, units), *saving, *lines, sep="\n")
    print(f"Wrote {', '.join([*PLAN_FILES, *files])} in {arguments.out}")


def _write(plan: Plan, folder: Path, drafter: Drafter, units: Units, more: Files) -> str:
    """Returns any warning about the saved map."""
    drafts = drafter.draft(plan)
    files = {name: plan_file(plan, name, units) for name in PLAN_FILES if name not in DRAFTED_FILES}
    drafted, warning = drafts()
    with _writing(folder):
        write_files(folder, {**files, **drafted, **more})
    return warning


def _check_inputs_survive(arguments: argparse.Namespace, more: Sequence[str]) -> None:
    """An edited plan.csv is a likely input."""
    folders = [arguments.out, *([arguments.out / _GIVEN] if arguments.rounds else [])]
    outputs = {os.path.realpath(folder / name) for folder in folders for name in PLAN_FILES}
    outputs |= {os.path.realpath(arguments.out / name) for name in more}
    for path in (arguments.boxes, arguments.fleet, arguments.rounds):
        if path and os.path.realpath(path) in outputs:
            raise FileError(str(path), "the new plan would overwrite this. Choose another --out")


@contextmanager
def _naming_the_row(arguments: argparse.Namespace, places: dict[Van, str]) -> Iterator[None]:
    """Some faults of a fleet table show only once it meets the boxes and the roads."""
    try:
        yield
    except VanError as error:
        from_options = (arguments.depot, arguments.end_depot)
        if not places or (error.depot and (error.depot.lat, error.depot.lon) in from_options):
            raise
        raise FileError(str(arguments.fleet), f"{places[error.van]}: {error}") from None


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(str(folder), f"cannot write to this folder: {error.strerror}") from None


def _plan_until_interrupted(make_plan: Callable[[Watch], Made]) -> Made:
    """Ctrl-C keeps the best plan so far, and raises KeyboardInterrupt if there is none yet."""
    interrupted, searching = Event(), Event()
    say_once = cache(say)

    def report(stage: str, share: float) -> None:
        if share >= SEARCH_BEGINS:
            searching.set()
        say_once(stage)

    def should_stop() -> bool:
        if not interrupted.is_set():
            return False
        if not searching.is_set():
            raise KeyboardInterrupt
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # A second Ctrl-C waits for no thread.
        say_once("Stopping with the best plan so far. Press Ctrl-C again to give it up.")
        return True

    # Compiled code cannot hear Ctrl-C, so the main thread stays free to listen for it.
    with interrupt_cancels(interrupted):
        return run_aside(lambda cancel: make_plan(Watch(report, cancel)), should_stop)
