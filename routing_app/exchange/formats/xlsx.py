"""Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from routing_app.exchange.formats.grids import Grid, table_of_sheets
from routing_app.exchange.formats.safe_xml import check_xml
from routing_app.exchange.formats.tables import Field, Table
from routing_app.exchange.limits import MAX_STYLE_VALUES, check_limit
from routing_app.planning import InputError, clock

_LAST_ROW = 1_048_576  # Excel's own.
_ZERO_PADDED = re.compile("0{2,30}")


def read_xlsx(parts: Mapping[str, bytes], fields: Sequence[Field]) -> Table:
    import openpyxl  # Slow to import.

    # Styles cost openpyxl far more memory than cells do.
    check_xml([parts.get("xl/styles.xml", b"")], MAX_STYLE_VALUES)
    check_xml(parts.values())
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                _repack(parts), read_only=True, data_only=True, keep_links=False
            )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return table_of_sheets(
                {sheet.title: partial(_grid, sheet) for sheet in visible}, fields
            )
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


def _grid(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        check_limit(number, _LAST_ROW, "rows, blank ones included")
        yield number, [_text(cell) for cell in cells]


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
        case int() | float() if value % 1 == 0:
            # An id typed as 007 is stored as 7, and only its format keeps the zeros.
            padded = _ZERO_PADDED.fullmatch(cell.number_format or "")
            return str(int(value)).zfill(len(padded[0]) if padded else 0)
        case float() if cell.number_format == "0.00" and round(value, 2) == value:
            return f"{value:.2f}"  # The time 17.30 must not become 17.3.
    return str(value)
