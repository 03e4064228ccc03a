"""From the command's options and files to what a plan needs."""

import argparse
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from routing_app.commands.arguments import NO_DEPOT
from routing_app.commands.console import say
from routing_app.exchange import (
    MAX_FILE_BYTES,
    FileError,
    Preview,
    Remark,
    mapped_boxes,
    preview_boxes,
    preview_fleet,
    preview_rounds,
    printable,
    rounds_of,
    shorten,
)
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.preview import UNUSED
from routing_app.places import locator
from routing_app.planning import (
    DAYS,
    EFFORTS,
    AreaRules,
    Box,
    Depot,
    InputError,
    Marker,
    NamedRounds,
    Options,
    Rounds,
    Van,
)
from routing_app.planning.inputs.options import NO_WEEKDAY, OPTIONS, USUAL_DAY
from routing_app.planning.methods import ANY_DAY
from routing_app.planning.problem.router_store import STORE
from routing_app.roads import (
    LONGEST_WALK_METRES,
    TYPICAL_TRAFFIC,
    Network,
    Traffic,
    VanProfile,
    import_report,
    nearest_road,
    read_network,
    read_traffic,
)

Value = TypeVar("Value")


def read_map(arguments: argparse.Namespace) -> Network:
    say(f"Reading {arguments.map}")
    network = read_network(arguments.map, arguments.driving_side, clip=arguments.clip)
    # Through the store, because the plan's vans mostly have this same graph.
    (usual,) = STORE.routers(network, [VanProfile()], AreaRules()).values()
    for warning in import_report(network, usual.graph).warnings:
        say(f"{arguments.map}: {warning}")
    return network


def read_options(arguments: argparse.Namespace, network: Network) -> Options:
    given = {
        option.attribute: value
        for key, option in OPTIONS.items()
        if option.attribute and (value := getattr(arguments, key)) is not None
    }
    if arguments.day == NO_WEEKDAY:
        del given["day"]
    if arguments.effort:
        given["time_limit"] = EFFORTS[arguments.effort]
    if arguments.vans and arguments.method in ANY_DAY:
        given.setdefault("objective", "even")  # That is part of what --vans asks for.
    return Options(
        **given,
        seed=arguments.seed,
        bound=not arguments.no_bound,
        traffic=_traffic(arguments.traffic),
        units=arguments.units,
        rules=AreaRules(
            u_turns=arguments.u_turns.replace("-", "_"),
            turn_mid_block=arguments.turn_mid_block,
            walk_metres=arguments.walk,
            corner_metres=arguments.corner,
            far_kerb=not arguments.no_far_kerb,
            ferries=arguments.ferries,
            closures=tuple(_closure(network, *position) for position in arguments.close),
        ),
    )


def assumed_day(boxes: list[Box], kept_day: str | None) -> str | None:
    """With no --day: that of the kept plan, or else one on which posted times hold."""
    day = kept_day or (USUAL_DAY if any(any(box.posted_times or ()) for box in boxes) else None)
    if day:
        say(
            f"No --day was given, so this plans {DAYS[day]}. "
            f"To ignore posted times, give --day {NO_WEEKDAY}"
        )
    return day


def _traffic(choice: str) -> Traffic | None:
    named = {"typical": TYPICAL_TRAFFIC, "none": None}
    return named[choice] if choice in named else read_traffic(choice)


def _closure(network: Network, lat: float, lon: float) -> Marker:
    block = nearest_road(network, lat, lon)
    if block is None:
        raise InputError(f"--close {lat},{lon}: there is no road at this position")
    say(f"Closing {printable(block.street) or 'a road with no name'} at {lat},{lon}")
    return block.marker


def _sizes(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        "height_metres": arguments.height,
        "width_metres": arguments.width,
        "weight_tonnes": arguments.weight,
    }


def read_boxes_for(arguments: argparse.Namespace, network: Network) -> list[Box]:
    path = arguments.boxes
    if path is None:
        if not network.post_boxes:
            raise FileError(str(arguments.map), "the map has no post boxes. Give some with --boxes")
        warnings: list[str] = []
        boxes = mapped_boxes(network, warnings.append)
        for warning in shorten(warnings) if arguments.day != NO_WEEKDAY else ():
            say(f"{arguments.map}: {warning}")
        return boxes
    locate = locator(arguments.map, network, arguments.clip)
    reading = _reading(arguments, network)
    preview = preview_boxes(read_file(path), str(path), locate=locate, **reading)
    near = network.bounds.widened(LONGEST_WALK_METRES)
    far_off = [warning for warning in preview.warnings if warning.row is not None]
    if far_off and not any(near.holds(box.lat, box.lon) for box in preview.good.values()):
        first = preview.describe(far_off[0])
        raise FileError(str(path), f"none of these boxes is on {arguments.map}", first)
    return _accept_list(preview, arguments)


def with_depots_of(vans: list[Van], boxes: list[Box], path: Path) -> list[Box]:
    """A list of one depot's boxes suits a fleet with one depot, whatever each calls it."""
    depots = {van.depot.name.casefold() for van in vans}
    named = {box.depot.casefold() for box in boxes if box.depot}
    if len(depots) > 1 or len(named) != 1 or named == depots:
        return boxes
    say(f"{path}: its one depot is taken to be {printable(vans[0].depot.name)}")
    return [replace(box, depot="") for box in boxes]


def _reading(arguments: argparse.Namespace, network: Network) -> dict[str, Any]:
    return {
        "bounds": network.bounds,
        "encoding": arguments.encoding,
        "headings": dict(arguments.column),
        "system": arguments.coordinates or "",
    }


def _accept_list(preview: Preview[Value], arguments: argparse.Namespace) -> list[Value]:
    """A refusal names the flags that get past it."""
    if arguments.skip_bad_rows:
        preview.skip_bad_rows()
    for at, problem in enumerate(preview.problems):
        if problem.kind == Remark.Kind.UNREAD_TIMES:
            number = int(problem.keys[0])
            heading = preview.table.headings[number - 1] or f"column {number}"
            flags = (f"--column {quote(f'{heading}={one}')}" for one in ("Mon-Fri", UNUSED))
            cause = f"{problem.cause}, as in {' or '.join(flags)}"
            preview.problems[at] = replace(problem, cause=cause)
    if preview.good and any(problem.row is not None for problem in preview.problems):
        say(f"{preview.filename}: --skip-bad-rows would plan without the bad rows")
    return _accept(preview)


def read_fleet_for(arguments: argparse.Namespace, network: Network) -> dict[Van, str]:
    """Each van, and where the file has it: "row 2", say."""
    if (path := arguments.fleet) is None:
        return {}
    depot = Depot("Depot", *arguments.depot)
    usual, reading = _sizes(arguments), _reading(arguments, network)
    preview = preview_fleet(read_file(path), str(path), depot, usual=usual, **reading)
    _accept_list(preview, arguments)
    fleet = {}
    for row, van in preview.good.items():
        place = f"{preview.table.row_word} {row}"
        try:
            fleet[_with_limits(van, arguments)] = place
        except InputError as error:
            raise FileError(str(path), f"{place}: {error}") from None
    return fleet


def equal_vans(arguments: argparse.Namespace, names: list[str], count: int) -> list[Van]:
    """`count` vans, which take the given `names` first."""
    names = list(dict.fromkeys([*names, *(f"Van {number + 1}" for number in range(count))]))
    depot = Depot("Depot", *arguments.depot)
    required = arguments.objective != "vehicles"
    vans = (Van(name, depot, required=required, **_sizes(arguments)) for name in names[:count])
    return [_with_limits(van, arguments) for van in vans]


def _with_limits(van: Van, arguments: argparse.Namespace) -> Van:
    """The command's limits hold for each van and depot that has none of its own."""

    def filled(item: Any, **values: object) -> Any:
        unset = (key for key in values if getattr(item, key) in (None, ()))
        return replace(item, **{key: values[key] for key in unset})

    def filled_depot(depot: Depot) -> Depot:
        return filled(
            depot,
            cutoff_seconds=arguments.cutoff,
            dispatch_seconds=() if depot.mail_centre else tuple(arguments.dispatch),
            mail_centre_dispatch_seconds=tuple(arguments.dispatch) if depot.mail_centre else (),
            unload_seconds=arguments.unload,
        )

    if arguments.end_depot and not (van.end_depot or van.ends_at_last_box):
        if arguments.end_depot == NO_DEPOT:
            van = replace(van, ends_at_last_box=True)
        else:
            van = replace(van, end_depot=Depot("End depot", *arguments.end_depot))
    van = filled(
        van,
        capacity=arguments.capacity,
        shift_end_seconds=arguments.end,
        max_shift_seconds=arguments.max_shift,
        breaks=tuple(arguments.breaks),
        range_km=arguments.range,
    )
    return replace(
        van,
        depot=filled_depot(van.depot),
        end_depot=van.end_depot and filled_depot(van.end_depot),
    )


def read_rounds_for(arguments: argparse.Namespace, fleet: list[Van]) -> Rounds:
    path, names = arguments.rounds, [van.name for van in fleet] or None
    if path is None:
        return {}
    preview = preview_rounds(read_file(path), str(path), vans=names, encoding=arguments.encoding)
    return rounds_of(_accept(preview))


def read_kept_rounds(arguments: argparse.Namespace) -> tuple[Rounds | None, str | None]:
    """From a plan.json, with its day, or a table. Its vans and boxes need not exist any more."""
    if (path := arguments.keep) is None:
        return None, None
    if of_plan := _rounds_of_plan_file(path):
        return of_plan
    preview = preview_rounds(read_file(path), str(path), encoding=arguments.encoding)
    return rounds_of(_accept(preview)), None


def _rounds_of_plan_file(path: Path) -> tuple[Rounds, str | None] | None:
    """None if it is some other kind of file. A plan.json may be larger than any table."""
    if not re.match(rb"\W*\{", read_file(path)[:64].replace(b"\0", b"")):
        return None
    try:
        content = json.loads(path.read_bytes())
        if "routes" not in content:
            return None
        rounds = NamedRounds.of(
            (
                str(route["van"]),
                [
                    (str(stop.get("box_id", stop["box"])), int(stop.get("collection", 1)))
                    for stop in route["stops"]
                ],
                str(route.get("round", route["van"])),
            )
            for route in content["routes"]
        )
        return rounds, content["day"] if content.get("day") in DAYS else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise FileError(str(path), "this is not a whole plan.json, or it is damaged") from None


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise FileError(str(path), f"cannot be read: {error.strerror}") from None


def _accept(preview: Preview[Value]) -> list[Value]:
    """The file's items. Says what was assumed, and which columns were left out."""
    items = preview.accept()
    of_file = [warning.cause for warning in preview.warnings if warning.row is None]
    of_rows = [preview.describe(warning) for warning in preview.warnings if warning.row is not None]
    remarks = of_file + shorten(of_rows)
    if preview.unused_headings:
        remarks.append(f"Columns not used: {', '.join(shorten(preview.unused_headings))}")
    for remark in remarks:
        say(f"{preview.filename}: {remark}")
    return items
