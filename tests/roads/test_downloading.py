"""Getting a map, from a stand-in for Nominatim and Overpass on loopback."""

import json
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from routing_app.roads import (
    Bounds,
    InputError,
    Services,
    download_map,
    find_place,
    read_network,
)
from routing_app.roads.osm import downloading
from routing_app.roads.osm.services import file_turn
from tests.roads.test_files import TOWN

AREA = Bounds(44.99, 6.99, 45.01, 7.01)
MAP = TOWN.xml().replace(">", '><note>From a stand-in</note><meta osm_base="x"/>', 1)
REMARK = "<remark> runtime error: Query timed out in &quot;query&quot; </remark></osm>"
PLACE = {
    "display_name": "Town, Shire",
    "importance": 0.5,
    "lat": "45",
    "lon": "7",
    "boundingbox": ["44.99", "45.01", "6.99", "7.01"],
    "geojson": {"type": "Polygon", "coordinates": [[[6.99, 44.99], [7.01, 45], [7, 45.01]]]},
}


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(urlsplit(self.path).query)

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def answer(self, form):
        self.server.asked.append((parse_qs(form), self.headers["User-Agent"]))
        status, body, *headers = self.server.replies.pop(0)
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    find_place.cache_clear()
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.asked, server.replies, server.pauses = [], [], []
        monkeypatch.setattr(downloading, "time", SimpleNamespace(sleep=server.pauses.append))
        url = f"http://127.0.0.1:{server.server_port}"
        turn = partial(file_turn, folder=tmp_path_factory.getbasetemp())
        server.services = Services(url, f"{url}/api/interpreter", turn=turn)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_place_name_to_map(server, tmp_path):
    """The name goes only to the search, once; roads get a margin; the file reads as a map."""
    name = 'Åby"); out; & co'
    server.replies += [(200, json.dumps([PLACE])), (200, MAP)]
    assert download_map(name, tmp_path / "town.osm", server.services) == AREA
    assert find_place(name, server.services) == ("Town, Shire", AREA)
    (search, agent), (overpass, same_agent) = server.asked
    assert search["q"] == [name] and agent == same_agent and agent.startswith("Postround")
    (query,) = overpass["data"]
    assert "Åby" not in query and "restriction" in query
    assert '"post_box"](44.9900000,6.9900000,45.0100000,7.0100000)' in query
    assert '$"](44.9810068,6.9772817,45.0189932,7.0227183)' in query
    network = read_network(tmp_path / "town.osm")
    assert (len(network.post_boxes), len(network.restrictions)) == (1, 1)


@pytest.mark.parametrize(
    ("reply", "complaint"),
    [((200, "[]"), "No place called 'X'"), ((429, ""), "busy"), ((200, "<p>"), "no place")],
)
def test_search_fails(server, reply, complaint):
    """A failed search is explained, and is not repeated."""
    server.replies.append(reply)
    with pytest.raises(InputError, match=complaint):
        find_place("X", server.services)
    assert len(server.asked) == 1


def test_busy_server_is_asked_again(server, tmp_path):
    """After 429 or 504 there is a pause, as long as the server asks for."""
    server.replies += [(429, "", ("Retry-After", "45")), (504, ""), (200, MAP)]
    download_map(AREA, tmp_path / "town.osm", server.services)
    assert server.pauses == [45, 30]
    assert (tmp_path / "town.osm").read_text(encoding="utf-8") == MAP


@pytest.mark.parametrize(
    ("replies", "complaint"),
    [
        ([(429, "")] * 3, "busy.*429"),
        ([(429, "", ("Retry-After", "3600"))], "busy"),
        ([(400, "")], "refused.*400"),
        ([(200, MAP.replace("</osm>", REMARK))] * 3, 'gave up.*timed out in "query"'),
        ([(200, MAP[:500])] * 3, "whole map"),
        ([(200, MAP[:500], ("Content-Length", "9999"))] * 3, "broke off"),
        ([(200, MAP * 9)] * 3, "is over"),
    ],
)
def test_download_fails(server, tmp_path, monkeypatch, replies, complaint):
    """Each failure is explained, points to uploading, and leaves the earlier file as it was."""
    monkeypatch.setattr(downloading, "MAX_DOWNLOAD_BYTES", 5 * len(MAP))
    server.replies += replies
    (tmp_path / "town.osm").write_text("earlier")
    with pytest.raises(InputError, match=f"{complaint}.*upload"):
        download_map(AREA, tmp_path / "town.osm", server.services)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    assert len(server.asked) == len(replies)


@pytest.mark.parametrize("area", ["Town", AREA])
def test_offline(server, tmp_path, area):
    """With the stand-in gone, the message points to uploading a file."""
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"cannot be reached.*upload"):
        download_map(area, tmp_path / "town.osm", server.services)


@pytest.mark.parametrize(
    ("area", "complaint"),
    [(Bounds(40, 0, 50, 10), "at most 5,000"), (Bounds(1, 1, 99, 2), "north edge"), (" ", "name")],
)
def test_bad_area(server, tmp_path, area, complaint):
    """An area that is impossible or too large is refused before anyone is asked."""
    with pytest.raises(InputError, match=complaint):
        download_map(area, tmp_path / "town.osm", server.services)
    assert not server.asked


def test_street_map_gives_way_to_the_roads(server, tmp_path):
    """The street map is asked for too; if that is too much, less is fetched, with a warning."""
    server.replies += [(200, MAP.replace("</osm>", REMARK)), (200, MAP)]
    download_map(AREA, tmp_path / "town.osm", server.services)
    everything, less = (form["data"][0] for form, _ in server.asked)
    for key in ("coastline", "water", "park", "railway", '"place"'):
        assert key in everything and key in less
    for key in ("building", "addr:housenumber"):
        assert key in everything and key not in less
    (warning,) = read_network(tmp_path / "town.osm").warnings
    assert "too large to download with buildings and addresses" in warning


@pytest.mark.parametrize("boundary", ["here", "elsewhere", None])
def test_place_known_as_a_point(server, monkeypatch, boundary):
    """A point's made-up rectangle gives way to a boundary around it, or else to a square."""
    monkeypatch.setattr("time.sleep", lambda _: None)
    point = PLACE | {"importance": 0.9, "boundingbox": ["44.9999", "45.0001", "6.9999", "7.0001"]}
    point["geojson"] = {"type": "Point", "coordinates": [7, 45]}
    others = {"here": [PLACE], "elsewhere": [PLACE | {"boundingbox": ["1", "2", "1", "2"]}]}
    server.replies += [(200, json.dumps([point, *others.get(boundary, [])]))] * 2
    name, bounds = find_place("Town", server.services)
    if boundary == "here":
        assert (name, bounds) == ("Town, Shire", AREA)
    else:
        assert "5 km around a point" in name and bounds.holds(45, 7)
        assert bounds.square_km == pytest.approx(100)


def test_download_waits_for_another_process(server, tmp_path):
    """While one process has the turn, no other asks; a killed one gives the turn up."""
    holder = (
        "import sys; from routing_app.roads.osm.services import file_turn\n"
        "with file_turn(*sys.argv[1:]): print(flush=True); input()"
    )
    services = replace(server.services, turn=partial(file_turn, folder=tmp_path))
    server.replies.append((200, MAP))
    waiting = threading.Thread(target=download_map, args=(AREA, tmp_path / "town.osm", services))
    command = [sys.executable, "-c", holder, services.overpass_url, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        waiting.start()
        waiting.join(0.3)
        asked_meanwhile = len(server.asked)
        other.kill()
    waiting.join()
    assert (asked_meanwhile, len(server.asked)) == (0, 1)
