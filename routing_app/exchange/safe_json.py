"""JSON, in a file or in a cell, checked against the limits before it is parsed."""

import json
import re
from typing import Any

from routing_app.exchange.limits import MAX_NESTING, MAX_VALUES, check_limit
from routing_app.planning import InputError

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)


def load_json(text: str) -> Any:
    """Parse within the limits. Whole numbers stay text, so that long ids keep every digit."""
    check_limit(sum(map(text.count, ",[{")), MAX_VALUES, "values")
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        mark = text[token.start()]
        depth += (mark in "[{") - (mark in "]}")
        check_limit(depth, MAX_NESTING, "levels of nesting")
    try:
        return json.loads(text, parse_int=str, strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the JSON is damaged ({error.msg})") from None
