"""A throwaway Postround on loopback, filled through its pages and API."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

import numpy as np
import requests

from routing_app.roads import read_network

DEMO_MAP = Path(__file__).parents[2] / "fixtures" / "helsinki.osm.pbf"


class Installation:
    def __init__(self, home: Path, database_url: str) -> None:
        self.home = home
        self.log: list[str] = []
        self._environment = {
            name: value for name, value in os.environ.items() if not name.startswith("POSTROUND_")
        } | {"POSTROUND_HOME": str(home), "DATABASE_URL": database_url}

    def launch(self, *arguments: str) -> subprocess.Popen:
        return subprocess.Popen(
            [sys.executable, "-m", "routing_app", *arguments],
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def sign_in(self, output: Any) -> None:
        """Read the server's greeting, and from then on keep what it prints."""
        greeting = ""
        while "Ctrl+C" not in greeting:
            greeting += output.readline() or sys.exit(f"The server stopped:\n{greeting}")
        Thread(target=self.log.extend, args=[output], daemon=True).start()
        self.address = re.search(r"running at (\S+)/", greeting)[1]
        password = re.search(r"Password: (\S+)", greeting) or sys.exit("The database is not empty.")
        self.session = session = requests.Session()
        session.trust_env = False
        session.get(f"{self.address}/sign-in/")
        for page, fields in [
            ("sign-in", {"username": "admin", "password": password[1]}),
            ("tokens", {"name": "Benchmark"}),
        ]:
            fields["csrfmiddlewaretoken"] = session.cookies["postround_csrf"]
            answer = session.post(f"{self.address}/{page}/", fields)
        session.headers["X-CSRFToken"] = session.cookies["postround_csrf"]
        session.headers["Authorization"] = (
            "Bearer " + re.search(r'"(postround_\S+)"', answer.text)[1]
        )

    def api(self, method: str, path: str, **options: Any) -> Any:
        answer = self.session.request(method, f"{self.address}/api/v1{path}", **options)
        if not answer.ok:
            sys.exit(f"{method} {path}: {answer.status_code} {answer.text}")
        return answer.json()

    def wait_for(self, path: str, key: str | None = None) -> Any:
        """Poll a plan, or the job under `key`, until it is done."""
        while True:
            answer = self.api("GET", path)
            job = answer[key] if key else answer
            if job["status"] == "done":
                return job
            if job["status"] == "failed":
                sys.exit(f"{path}: {job['error']}")
            time.sleep(0.5)

    def add_area(self, map_file: Path, boxes: int, vans: int, posted_times: str = "") -> str:
        """An area with seeded random boxes beside its roads, and a depot in its middle."""
        files = {"map_file": (map_file.name, map_file.read_bytes())}
        area = f"/areas/{self.api('POST', '/areas', data={'name': 'Test'}, files=files)['id']}"
        nodes = read_network(map_file).node_points
        self.wait_for(area, "newest_map")
        lat, lon = nodes[np.abs(nodes - np.median(nodes, axis=0)).sum(axis=1).argmin()].tolist()
        depot = self.api("POST", f"{area}/depots", json={"name": "Depot", "lat": lat, "lon": lon})
        for number in range(vans):
            self.api("POST", f"{area}/vans", json={"name": f"Van {number}", "depot": depot["id"]})
        random = np.random.default_rng(1)
        places = random.choice(nodes, boxes) + random.normal(size=(boxes, 2)) * 8 / 111_195
        rows = [
            f"B{n},{lat:.6f},{lon:.6f},30,{posted_times}" for n, (lat, lon) in enumerate(places)
        ]
        table = "\n".join(["id,lat,lon,service_seconds,posted times", *rows])
        self.session.post(f"{self.address}{area}/boxes/import/", files={"file": ("b.csv", table)})
        if (stored := self.api("GET", f"{area}/boxes?limit=1")["count"]) != boxes:
            sys.exit(f"Only {stored} of {boxes} boxes were imported.")
        return area


@contextmanager
def running(database_url: str = "", workers: int = 1) -> Iterator[Installation]:
    with TemporaryDirectory() as home:
        installation = Installation(Path(home), database_url)
        server = installation.launch("serve", "--port=0", f"--workers={workers}")
        try:
            installation.sign_in(server.stdout)
            yield installation
        finally:
            server.terminate()
            server.wait()
