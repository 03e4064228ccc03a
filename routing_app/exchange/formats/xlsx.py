"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import repeat
from typing import Any

from routing_app.exchange.formats.grids import Grid, table_of_sheets
from routing_app.exchange.formats.safe_xml import check_xml
from routing_app.exchange.formats.tables import NO_SAVED_VALUE, Field, Table
from routing_app.exchange.limits import MAX_STYLE_VALUES, check_limit
from routing_app.planning import InputError, clock

_LAST_ROW = 1_048_576  # Excel's own.
_ZERO_PADDED = re.compile("0{2,30}")
_TWO_DECIMALS = re.compile(r"[^%]*0\.00(?![0#E])[^%]*")
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
# Programs that cannot calculate ask Excel to, and some save a zero meanwhile.
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_DAY_ONE = datetime.datetime(1900, 1, 1)


def read_xlsx(parts: Mapping[str, bytes], fields: Sequence[Field]) -> Table:
    import openpyxl  # Slow to import.

    # Styles cost openpyxl far more memory than cells do.
    check_xml([parts.get("xl/styles.xml", b"")], MAX_STYLE_VALUES)
    check_xml(parts.values())
    try:
        with warnings.catch_warnings(action="ignore"):
            load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
            book = load(_repack(parts), data_only=True)
            sheets = (content for name, content in parts.items() if "worksheets/" in name)
            formulas = load(_repack(parts)) if any(map(_FORMULA.search, sheets)) else None
            stale = bool(_NOT_CALCULATED.search(parts.get("xl/workbook.xml", b"")))
            grids = {
                sheet.title: partial(_grid, sheet, formulas and formulas[sheet.title], stale)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            }
            return table_of_sheets(grids, fields)
    except InputError:
        raise
    except Exception as error:  # openpyxl meets damage with exceptions of every kind.
        raise InputError("the workbook is damaged. Open it and save it again") from error


def _repack(parts: Mapping[str, bytes]) -> io.BytesIO:
    """So that openpyxl sees only the bytes that were checked."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed


def _grid(sheet: Any, formulas: Any, stale: bool) -> Grid:
    """`formulas` is the same sheet with formulas in place of their values, if there are any."""
    rows = zip(_rows(sheet), _rows(formulas) if formulas else repeat(()), strict=False)
    for number, (cells, typed) in enumerate(rows, start=1):
        check_limit(number, _LAST_ROW, "rows, blank ones included")
        texts = [_text(cell) for cell in cells]
        for at, (cell, source) in enumerate(zip(cells, typed, strict=False)):
            # A formula that gave empty text is saved as text.
            unsaved = cell.data_type == "n" and (cell.value is None or (stale and cell.value == 0))
            if source.data_type == "f" and unsaved:
                texts[at] = NO_SAVED_VALUE
        yield number, texts


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    return sheet.iter_rows()


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool() | str():
            return str(value)
        case datetime.time():
            seconds = value.hour * 3600 + value.minute * 60 + value.second
            return clock(seconds + round(value.microsecond / 1e6))
        case datetime.timedelta():
            return clock(round(value.total_seconds()))
        case datetime.datetime() if value == _DAY_ONE:
            return "24:00"
        case int() | float() if round(value, 2) == value and _shows_two_decimals(cell):
            return f"{value:.2f}"  # The times 17.00 and 17.30 must not become 17 and 17.3.
        case int() | float() if value % 1 == 0:
            # An id typed as 007 is stored as 7, and only its format keeps the zeros.
            padded = _ZERO_PADDED.fullmatch(cell.number_format or "")
            return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return str(value)


def _shows_two_decimals(cell: Any) -> bool:
    return _TWO_DECIMALS.fullmatch((cell.number_format or "")[:100]) is not None
