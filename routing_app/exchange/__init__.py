"""Box and fleet files in; maps and plan files out. Needs no Django."""

from routing_app.exchange.boxes import mapped_boxes, preview_boxes, read_boxes
from routing_app.exchange.coordinates import parse_latitude, parse_longitude, parse_position
from routing_app.exchange.errors import FileError
from routing_app.exchange.fleet import preview_fleet, read_fleet
from routing_app.exchange.limits import MAX_FILE_BYTES
from routing_app.exchange.map_data import van_colour
from routing_app.exchange.plan_files import write_plan
from routing_app.exchange.preview import Preview, Remark
from routing_app.exchange.result_map import render_map
from routing_app.exchange.times import format_posted_times, parse_posted_times, parse_time
from routing_app.exchange.values import parse_duration, parse_number

__all__ = [
    "MAX_FILE_BYTES",
    "FileError",
    "Preview",
    "Remark",
    "format_posted_times",
    "mapped_boxes",
    "parse_duration",
    "parse_latitude",
    "parse_longitude",
    "parse_number",
    "parse_position",
    "parse_posted_times",
    "parse_time",
    "preview_boxes",
    "preview_fleet",
    "read_boxes",
    "read_fleet",
    "render_map",
    "van_colour",
    "write_plan",
]
