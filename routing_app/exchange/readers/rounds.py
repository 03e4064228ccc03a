"""The reader of given rounds: a table with a round or van and a sequence number for each box."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from routing_app.exchange.cells.values import parse_number, parse_text
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.readers.box_columns import ID_HEADINGS
from routing_app.exchange.readers.preview import (
    Preview,
    Remark,
    convert_rows,
    require,
    start_preview,
)
from routing_app.planning import InputError, NamedRounds
from routing_app.planning.inputs import MAX_ID_LENGTH

_name = partial(parse_text, longest=MAX_ID_LENGTH)


def _collection(text: str) -> int:
    number = parse_number(text)
    if not (number.is_integer() and number >= 1):
        raise InputError(f"{quote(text)} is not a whole number from 1 up")
    return int(number)


_VAN = "van vanname vehicle vehiclename vanid vehicleid fahrzeug"
_ROUND = "round roundname roundid roundnumber route routename routeid routenumber routeno tour"
_SEQUENCE = "sequence seq sequencenumber order stop stopnumber stopno reihenfolge"

ROUND_FIELDS = (
    Field("van", "van", _name, _VAN, placeholders=True),
    Field("round", "round", _name, _ROUND, placeholders=True),
    Field("sequence", "sequence", parse_number, _SEQUENCE),
    Field("box", "box's id", _name, ID_HEADINGS, asides=frozenset({"box"}), placeholders=True),
    Field("collection", "collection of the day", _collection, "collectionnumber"),
)


class ListedStop(NamedTuple):
    """One row. With no `van`, the box is in no round. A round with no van has its name there."""

    box: str
    van: str = ""
    sequence: float = 0
    collection: int | None = None
    round: str = ""


def preview_rounds(
    data: bytes,
    filename: str,
    *,
    vans: Collection[str] | None = None,
    columns: Mapping[str, int] | None = None,
    encoding: str | None = None,
) -> Preview[ListedStop]:
    """Like `preview_boxes`. Given the names of the `vans`, any other van is a problem."""
    preview: Preview[ListedStop] = start_preview(data, filename, ROUND_FIELDS, columns, encoding)
    require(
        preview, "stops", '"van" or "round", and "box" or "id"', {"van", "box"}, {"round", "box"}
    )
    numbered = "sequence" in preview.columns
    first_rows: dict[tuple[str, float], int] = {}

    def convert(row: int, values: dict[str, Any]) -> ListedStop:
        if "box" not in values:
            raise InputError("the box has no id")
        stop = ListedStop(**values)
        if stop.van and vans is not None and stop.van not in vans:
            advice = "" if "round" in preview.columns else '. Head a column of rounds "round"'
            raise InputError(f"there is no van {quote(stop.van)}{advice}")
        stop = stop._replace(van=stop.van or stop.round)
        if stop.van and numbered:
            if "sequence" not in values:
                raise InputError("the box has a van, but no sequence number")
            if (first := first_rows.setdefault((stop.van, stop.sequence), row)) != row:
                place = f"{preview.table.row_word} {first}"
                cause = f"{place} has this van and sequence number too, and is taken first"
                preview.warnings.append(Remark(row, cause))
        return stop

    convert_rows(preview, convert)
    if not preview.problems and not any(stop.van for stop in preview.good.values()):
        preview.problems.append(Remark(None, "no box has a van or a round"))
    _join_rounds(preview)
    if not numbered:
        preview.warnings.append(Remark(None, "With no sequence column, the rows' order is used"))
    return preview


def _join_rounds(preview: Preview[ListedStop]) -> None:
    """A round's van need be on only one of its rows. A van drives all that is listed for it."""
    stops = {row: stop for row, stop in preview.good.items() if stop.round}
    vans = _commonest((stop.round, stop.van) for stop in stops.values() if stop.van != stop.round)
    for row, stop in stops.items():
        if stop.van == stop.round:
            stops[row] = preview.good[row] = stop._replace(van=vans.get(stop.round, stop.round))
    names = _commonest((stop.van, stop.round) for stop in stops.values())
    for van, name in dict.fromkeys((stop.van, stop.round) for stop in stops.values()):
        if name != names[van]:
            cause = f"{van} has stops of {name} too, so they are in its round {names[van]}"
            preview.warnings.append(Remark(None, cause))


def _commonest(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each first of a pair, the second that it most often has."""
    return dict(pair for pair, _ in reversed(Counter(pairs).most_common()))


def rounds_of(stops: Iterable[ListedStop]) -> NamedRounds:
    listed = [stop for stop in stops if stop.van]
    names = _commonest((stop.van, stop.round) for stop in listed if stop.round)
    rounds: dict[str, list[str | tuple[str, int]]] = {stop.van: [] for stop in listed}
    for stop in sorted(listed, key=lambda stop: stop.sequence):
        rounds[stop.van].append((stop.box, stop.collection) if stop.collection else stop.box)
    return NamedRounds.of((van, stops, names.get(van, van)) for van, stops in rounds.items())
