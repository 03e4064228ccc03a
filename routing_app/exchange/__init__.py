"""Box, fleet and round files in; maps, plan files and exports out. Needs no Django."""

from routing_app.exchange.boxes import mapped_boxes, preview_boxes, read_boxes
from routing_app.exchange.coordinates import parse_latitude, parse_longitude, parse_position
from routing_app.exchange.errors import FileError
from routing_app.exchange.fleet import preview_fleet, read_fleet
from routing_app.exchange.limits import MAX_FILE_BYTES
from routing_app.exchange.list_exports import LIST_FORMATS, export_boxes, export_fleet
from routing_app.exchange.map_data import van_colour
from routing_app.exchange.plan_exports import PLAN_FORMATS, export_directions, export_plan
from routing_app.exchange.plan_files import PLAN_FILES, write_plan
from routing_app.exchange.plan_text import describe_bound
from routing_app.exchange.preview import Preview, Remark
from routing_app.exchange.result_map import render_map
from routing_app.exchange.rounds import preview_rounds, read_rounds, rounds_of
from routing_app.exchange.times import (
    format_posted_times,
    format_time,
    parse_days,
    parse_hours,
    parse_posted_times,
    parse_time,
)
from routing_app.exchange.values import (
    parse_duration,
    parse_metres,
    parse_number,
    parse_shift_length,
    parse_tonnes,
)
from routing_app.exchange.writing import MEDIA_TYPES

__all__ = [
    "LIST_FORMATS",
    "MAX_FILE_BYTES",
    "MEDIA_TYPES",
    "PLAN_FILES",
    "PLAN_FORMATS",
    "FileError",
    "Preview",
    "Remark",
    "describe_bound",
    "export_boxes",
    "export_directions",
    "export_fleet",
    "export_plan",
    "format_posted_times",
    "format_time",
    "mapped_boxes",
    "parse_days",
    "parse_duration",
    "parse_hours",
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
    "read_boxes",
    "read_fleet",
    "read_rounds",
    "render_map",
    "rounds_of",
    "van_colour",
    "write_plan",
]
