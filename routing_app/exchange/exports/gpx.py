"""A plan as GPX 1.1: each van's track, its directions as a route, and a waypoint at each stop."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from routing_app.exchange.cells.values import printable
from routing_app.planning import CREDIT, Plan, Stop
from routing_app.planning.explaining.wording import time_of_day


def write_gpx(plan: Plan) -> bytes:
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1")
    root.set("creator", "Postround")
    metadata = _add_texts(SubElement(root, "metadata"), name="Rounds", desc=CREDIT)
    rights = SubElement(metadata, "copyright", author="OpenStreetMap contributors")
    _add_texts(rights, license="https://www.openstreetmap.org/copyright")
    for depot in plan.depots:
        _add_texts(_point(root, "wpt", depot.lat, depot.lon), name=depot.name, type="depot")
    for route in plan.routes:
        for number, stop in enumerate(route.stops, start=1):
            _add_texts(
                _point(root, "wpt", stop.pickup.lat, stop.pickup.lon),
                name=f"{route.van} {number}: {stop.name or stop.box}",
                desc=_describe(stop, plan.day),
                type="stop",
            )
    for entry in plan.unserved:
        _add_texts(
            _point(root, "wpt", entry.lat, entry.lon),
            name=f"Not served: {entry.name or entry.box}",
            desc=f"Box {entry.box}. {entry.reason}",
            type="unserved",
        )
    for route in plan.routes:
        turns = _add_texts(SubElement(root, "rte"), name=route.van)
        for _, steps in route.legs():
            for step in steps:
                _add_texts(_point(turns, "rtept", step.lat, step.lon), name=step.text)
    for route in plan.routes:
        segment = SubElement(_add_texts(SubElement(root, "trk"), name=route.van), "trkseg")
        for lat, lon in route.geometry:
            _point(segment, "trkpt", lat, lon)
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _describe(stop: Stop, day: str | None) -> str:
    side = "side unknown" if stop.pickup.side_unknown else f"on the {stop.pickup.kerb}"
    sentences = [
        f"Box {stop.box} at {time_of_day(stop.seconds, day)}, {side}",
        stop.address,
        stop.notes,
    ]
    return ". ".join(filter(None, sentences))


def _point(parent: Element, tag: str, lat: float, lon: float) -> Element:
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _add_texts(parent: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        SubElement(parent, tag).text = printable(text)
    return parent
