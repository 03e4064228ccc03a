"""Box, fleet and round files in; maps, plan files and exports out. Needs no Django."""

from routing_app.exchange.cells.coordinates import parse_latitude, parse_longitude, parse_position
from routing_app.exchange.cells.days import parse_days
from routing_app.exchange.cells.posted_times import format_posted_times, parse_posted_times
from routing_app.exchange.cells.times import parse_time, parse_times
from routing_app.exchange.cells.values import (
    parse_duration,
    parse_factor,
    parse_km,
    parse_metres,
    parse_number,
    parse_shift_length,
    parse_tonnes,
    printable,
    tidy,
)
from routing_app.exchange.cells.working_day import parse_breaks, parse_priority, parse_shifts
from routing_app.exchange.errors import FileError
from routing_app.exchange.exports.folder import PLAN_FILES, write_plan
from routing_app.exchange.exports.lists import LIST_FORMATS, export_boxes, export_fleet
from routing_app.exchange.exports.plans import PLAN_FORMATS, export_plan
from routing_app.exchange.exports.saved_map import render_map
from routing_app.exchange.exports.summary import (
    describe_bound,
    describe_plan,
    describe_saving,
    shorten,
)
from routing_app.exchange.exports.tables import MEDIA_TYPES
from routing_app.exchange.limits import MAX_FILE_BYTES
from routing_app.exchange.readers.boxes import mapped_boxes, preview_boxes, read_boxes
from routing_app.exchange.readers.fleet import preview_fleet, read_fleet
from routing_app.exchange.readers.preview import Preview, Remark
from routing_app.exchange.readers.rounds import preview_rounds, rounds_of
from routing_app.maps.rounds import van_colour
from routing_app.wording import UNITS, format_time

__all__ = [
    "LIST_FORMATS",
    "MAX_FILE_BYTES",
    "MEDIA_TYPES",
    "PLAN_FILES",
    "PLAN_FORMATS",
    "UNITS",
    "FileError",
    "Preview",
    "Remark",
    "describe_bound",
    "describe_plan",
    "describe_saving",
    "export_boxes",
    "export_fleet",
    "export_plan",
    "format_posted_times",
    "format_time",
    "mapped_boxes",
    "parse_breaks",
    "parse_days",
    "parse_duration",
    "parse_factor",
    "parse_km",
    "parse_latitude",
    "parse_longitude",
    "parse_metres",
    "parse_number",
    "parse_position",
    "parse_posted_times",
    "parse_priority",
    "parse_shift_length",
    "parse_shifts",
    "parse_time",
    "parse_times",
    "parse_tonnes",
    "preview_boxes",
    "preview_fleet",
    "preview_rounds",
    "printable",
    "read_boxes",
    "read_fleet",
    "render_map",
    "rounds_of",
    "shorten",
    "tidy",
    "van_colour",
    "write_plan",
]
