"""How big a box, fleet or rounds file may be. This bounds the memory that reading one takes."""

from routing_app.planning import InputError

MAX_FILE_BYTES = 25_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ARCHIVE_PARTS = 1000
MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_VALUES = 2_000_000  # Cells, JSON values, or XML elements and attributes together.
MAX_STYLE_VALUES = 500_000
MAX_XML_NAMES = 5000
MAX_NESTING = 32
MAX_GIS_SECONDS = 60


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"more than {limit:,} {what}, which is the limit")
