"""`postround retime`: the options and files of `plan`, on proposed posted times."""

import argparse
import json
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from routing_app.commands.arguments import add_value, parse_minutes
from routing_app.commands.inputs import read_file
from routing_app.commands.running import Command, Day, Made, run_command
from routing_app.exchange import export_boxes, parse_number, parse_time
from routing_app.exchange.cells.times import parse_hours
from routing_app.planning import InputError, Watch
from routing_app.review import Policy, export_labels, propose_times
from routing_app.review.choices import PAYBACK_DAYS
from routing_app.review.coverage.distances import StraightLines, Walks
from routing_app.review.coverage.home_list import read_home_list
from routing_app.review.coverage.homes import listed_homes, mapped_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule, parse_distance, parse_share, rounded_down
from routing_app.review.coverage.town import read_town

_FILES = ("boxes.csv", "labels.csv", "retiming.json")


def main(argv: Sequence[str]) -> int:
    """Run the command on the arguments after `retime`, and return its exit status."""
    return run_command(Command("retime", _retime, _add_policy, _FILES), argv)


def _add_policy(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Propose posted times for Monday to Friday, and plan on them. The saving is measured on "
        "--day, or else on Monday. It takes about four times the time limit."
    )
    value = partial(add_value, parser.add_argument_group("the policy"))
    hours = "the hours allowed for new times, such as 09:00-17:00"
    value("--between TIME-TIME", parse_hours, hours, required=True)
    value("--leave-from TIME", parse_time, "leave alone the boxes last emptied this late or later")
    value("--leave-box ID", str, "leave this box alone", action="append")
    step = f"{Policy.step_seconds // 60}"  # argparse reads a default that is text.
    value("--step MIN", parse_minutes, "new times are multiples of this", step)
    value("--furthest MIN", parse_minutes, "the furthest that a time may move")
    label = f"what a change must earn back in {PAYBACK_DAYS} weekdays"
    value("--label-cost COST", parse_number, label, Policy.label_cost)
    group = parser.add_argument_group("the rule for late boxes")
    value = partial(add_value, group)
    late = "keep a box near most homes that is emptied at this time or later on each weekday"
    value("--late-from TIME", parse_time, late)
    share = f"the homes that must have one (default: {Rule.late_share * 100:g})"
    value("--late-share PERCENT", parse_share, share)
    near = f"how near, such as 1km or 0.5mi (default: {Rule.late_metres:g} m)"
    value("--late-within DISTANCE", parse_distance, near)
    group.add_argument("--on-foot", action="store_true", help="measure along roads and footpaths")
    value("--homes FILE", Path, "a list of homes (default: the map's)")


def _survey(arguments: argparse.Namespace, day: Day) -> Survey | None:
    given = {"late_share": arguments.late_share, "late_metres": arguments.late_within}
    given = {name: value for name, value in given.items() if value is not None}
    if arguments.late_from is None:
        if given or arguments.on_foot or arguments.homes:
            raise InputError("The rule for late boxes needs --late-from")
        return None
    rule = Rule(on_foot=arguments.on_foot, late_from_seconds=arguments.late_from, **given)
    network, path = day.network, arguments.homes
    town = cache(lambda: read_town(arguments.map, network, arguments.clip))
    if path:
        rows, notes = read_home_list(read_file(path), str(path), network.bounds, arguments.encoding)
        homes = listed_homes(network, rows, path.name, notes)
    else:
        homes = mapped_homes(network, town().dwellings)
    homes.check()
    return Survey(rule, Walks(homes, town(), network) if rule.on_foot else StraightLines(homes))


def _describe_late(survey: Survey, result: dict[str, Any]) -> list[str]:
    homes, choices = survey.homes, result["choices"]
    today, new = (choices[at]["coverage"]["late"]["share"] for at in (0, result["recommended"]))
    return [
        f"The rule is that {survey.rule.late}, {survey.rule.way}. Today {rounded_down(today)} do, "
        f"and on the recommended times {rounded_down(new)}.",
        f"The {homes.total:,} homes are from {homes.list_name or 'the map'}.",
        *homes.notes,
        *survey.distances.notes,
    ]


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
    survey = _survey(arguments, day)
    found = propose_times(
        day.network, day.boxes, day.vans, policy, day.options, watch, day.kept, survey
    )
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
    notes = [*found.notes, *(_describe_late(survey, result) if survey else ())]
    lines = ["", "Labels       Cost     Saving  Vans", *table, "", *notes, result["summary"]]
    return Made(found.best.plan, dict(zip(_FILES, contents, strict=True)), lines)
