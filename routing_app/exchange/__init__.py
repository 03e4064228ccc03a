"""Box, fleet and round files in; maps, plan files and exports out. Needs no Django."""

from routing_app.exchange.boxes import mapped_boxes, preview_boxes, read_boxes
from routing_app.exchange.coordinates import parse_latitude, parse_longitude, parse_position
from routing_app.exchange.errors import FileError
from routing_app.exchange.fleet import preview_fleet, read_fleet
from routing_app.exchange.limits import MAX_FILE_BYTES, MAX_ID_LENGTH, MAX_NAME_LENGTH
from routing_app.exchange.list_exports import LIST_FORMATS, export_boxes, export_fleet
from routing_app.exchange.map_data import map_data, van_colour
from routing_app.exchange.plan_exports import PLAN_FORMATS, export_plan
from routing_app.exchange.plan_files import PLAN_FILES, write_plan
from routing_app.exchange.plan_text import describe_bound, describe_plan, describe_saving, shorten
from routing_app.exchange.preview import Preview, Remark
from routing_app.exchange.result_map import render_map
from routing_app.exchange.rounds import preview_rounds, rounds_of
from routing_app.exchange.times import (
    format_posted_times,
    format_time,
    parse_days,
    parse_posted_times,
    parse_time,
)
from routing_app.exchange.units import UNITS
from routing_app.exchange.values import (
    parse_duration,
    parse_factor,
    parse_metres,
    parse_number,
    parse_shift_length,
    parse_tonnes,
    printable,
    tidy,
)
from routing_app.exchange.writing import MEDIA_TYPES

__all__ = [
    "LIST_FORMATS",
    "MAX_FILE_BYTES",
    "MAX_ID_LENGTH",
    "MAX_NAME_LENGTH",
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
    "map_data",
    "mapped_boxes",
    "parse_days",
    "parse_duration",
    "parse_factor",
    "parse_latitude",
    "parse_longitude",
    "parse_metres",
    "parse_number",
    "parse_position",
    "parse_posted_times",
    "parse_shift_length",
    "parse_time",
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
