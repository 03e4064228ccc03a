"""`postround retime`: the options and files of `plan`, on proposed posted times."""

import argparse
import json
from collections.abc import Sequence

from routing_app.exchange import export_boxes, parse_duration, parse_number, parse_time
from routing_app.exchange.cells.times import parse_hours
from routing_app.plan_command.arguments import typed
from routing_app.plan_command.running import Command, Day, Made, run_command
from routing_app.planning import InputError, Watch
from routing_app.review import Policy, export_labels, propose_times
from routing_app.review.policy import PAYBACK_DAYS

_FILES = ("boxes.csv", "labels.csv", "retiming.json")


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `retime`, and return its exit status."""
    return run_command(Command("retime", _retime, _add_policy, _FILES), argv)


def _add_policy(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Propose posted times for Monday to Friday, and plan on them. The saving is measured on "
        "--day, or else on Monday. It takes about four times the time limit."
    )
    add = parser.add_argument_group("the policy").add_argument
    minutes = typed(lambda text: parse_duration(text, 60))
    add(
        "--between",
        type=typed(parse_hours),
        required=True,
        metavar="TIME-TIME",
        help="the hours allowed for new times, such as 09:00-17:00",
    )
    add(
        "--leave-from",
        type=typed(parse_time),
        metavar="TIME",
        help="leave alone the boxes whose last collection is at this time or later",
    )
    add(
        "--leave-box",
        action="append",
        default=[],
        metavar="ID",
        help="leave this box alone; may be repeated",
    )
    add(
        "--step",
        type=minutes,
        default=Policy.step_seconds,
        metavar="MIN",
        help="new times are multiples of this (default: 15)",
    )
    add("--furthest", type=minutes, metavar="MIN", help="the furthest that a time may move")
    add(
        "--label-cost",
        type=typed(parse_number),
        default=Policy.label_cost,
        metavar="COST",
        help=f"what a change must earn back in {PAYBACK_DAYS} weekdays (default: %(default)g)",
    )


def _retime(arguments: argparse.Namespace, day: Day, watch: Watch) -> Made:
    if arguments.problem:
        raise InputError("--problem is for `postround plan`. Run that on the boxes.csv from here")
    earliest, latest = arguments.between
    policy = Policy(
        earliest,
        latest,
        leave_from_seconds=arguments.leave_from,
        leave_boxes=arguments.leave_box,
        step_seconds=arguments.step,
        furthest_seconds=arguments.furthest,
        label_cost=arguments.label_cost,
    )
    found = propose_times(day.network, day.boxes, day.vans, policy, day.options, watch, day.kept)
    result = found.to_json()
    contents = (
        export_boxes(found.new_boxes(), "csv"),
        export_labels(result["choices"][found.recommended]["changes"], "csv"),
        (json.dumps(result) + "\n").encode(),
    )
    table = [
        f"{one['labels']:>6,} {one['cost']:>10,.2f} {one['saving']:>10,.2f} {one['vans']:>5}"
        + "  recommended" * (at == found.recommended)
        for at, one in enumerate(result["choices"])
    ]
    lines = ["", "Labels       Cost     Saving  Vans", *table, "", *found.notes, result["summary"]]
    return Made(found.best.plan, dict(zip(_FILES, contents, strict=True)), lines)
