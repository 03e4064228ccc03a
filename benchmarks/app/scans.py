"""Import 50,000 scans into SQLite and withdraw them, while another area goes on recording.

    python -m benchmarks.app.scans

A second connection asks for the write lock every few milliseconds, to time how long it is held.
"""

import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from threading import Event
from uuid import uuid4

from benchmarks.app.installation import DEMO_MAP, Installation, running

BOXES, DAYS = 500, 100
_NUMBERS = count()


def longest_lock(database: Path, over: Event) -> float:
    longest, free_at = 0.0, time.perf_counter()
    with closing(sqlite3.connect(database, timeout=0, isolation_level=None)) as connection:
        while not over.wait(0.005):
            try:
                connection.executescript("BEGIN IMMEDIATE; ROLLBACK")
                free_at = time.perf_counter()
            except sqlite3.OperationalError:
                longest = max(longest, time.perf_counter() - free_at)
    return longest


def record_meanwhile(installation: Installation, area: str, over: Event) -> list[float]:
    """How long each record took. A refusal ends the benchmark."""
    waits = []
    while not over.wait(0.5):
        at = datetime.now(UTC) - timedelta(days=next(_NUMBERS))
        record = {"key": str(uuid4()), "box": "B0", "at": at.isoformat(), "outcome": "emptied"}
        began = time.perf_counter()
        installation.api("POST", f"{area}/collections", json=record)
        waits.append(time.perf_counter() - began)
    return waits


def measure(installation: Installation, other: str, name: str, start: Callable[[], str]) -> None:
    over, began = Event(), time.perf_counter()
    with ThreadPoolExecutor() as pool:
        lock = pool.submit(longest_lock, next(installation.home.glob("*.sqlite3")), over)
        waits = pool.submit(record_meanwhile, installation, other, over)
        try:
            job = installation.wait_for(start())
        finally:
            over.set()
    print(
        f"| {name} | {job['withdrawn'] or job['stored']:,} | {time.perf_counter() - began:.0f} s "
        f"| {lock.result():.2f} s | {max(waits.result()):.2f} s of {len(waits.result())} |",
        flush=True,
    )


def main() -> None:
    today = datetime.now(UTC).date()
    rows = [
        f"B{box},{today - timedelta(day + 2)} 17:{box % 60:02}"
        for day in range(DAYS)
        for box in range(BOXES)
    ]
    files = {"file": ("scans.csv", "\n".join(["box,time", *rows]))}
    with running() as installation:
        area, other = (installation.add_area(DEMO_MAP, n, 1, "Mo-Su 17:00") for n in (BOXES, 1))
        imports = f"{area}/scan-imports"

        def post(path: str, **options: object) -> str:
            return f"{imports}/{installation.api('POST', imports + path, **options)['id']}"

        print("| work | records | time | longest lock | slowest record elsewhere |")
        print("| --- " * 5 + "|")
        measure(installation, other, "import", lambda: post("", files=files))
        measure(installation, other, "withdraw", lambda: post("/1/withdraw"))


if __name__ == "__main__":
    main()
