"""Schemathesis sends generated requests, valid and not, to a real server.

API_EXAMPLES sets how many for each operation, and API_SEED which.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from threading import Thread

import pytest
from django.contrib.auth.models import User

from routing_app.models import Token
from tests.app.server import serve
from tests.app.town import make_plan

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.mark.postgresql_only  # It refuses more values than SQLite does.
def test_no_request_gives_a_500(here, planner, town, tmp_path):
    """Every answer is one that the reference describes."""
    records = {
        "area": town,
        "plan": make_plan(planner, town),
        "box": town.boxes.first(),
        "depot": town.depots.first(),
        "van": town.vans.first(),
    }
    # Real ids, or nearly every request would end at a 404.
    known = "".join(f'"path.{name}_id" = {record.pk}\n' for name, record in records.items())
    (tmp_path / "schemathesis.toml").write_text(f"[parameters]\n{known}")
    secret = Token.issue(User.objects.get(), "Test")
    with serve(here.pop("home"), "--workers=0", **here) as server:
        # Each refusal is logged, and a full pipe would stall the server.
        Thread(target=sys.stdout.writelines, args=[server.process.stdout], daemon=True).start()
        command = [
            *(Path(sys.executable).with_name("schemathesis"), "run"),
            f"{server.address}/api/v1/openapi.json",
            f"--header=Authorization: Bearer {secret}",
            f"--checks={CHECKS}",
            f"--max-examples={os.environ.get('API_EXAMPLES', 5)}",
            f"--seed={os.environ.get('API_SEED', 1)}",
            f"--phases={'coverage,fuzzing' if 'API_EXAMPLES' in os.environ else 'fuzzing'}",
            "--suppress-health-check=all",
            "--exclude-operation-id=delete_area",  # It would leave nothing for the others.
        ]
        # Deleting comes last, so that the others have something to work on.
        for methods in ("--exclude-method=DELETE", "--include-method=DELETE"):
            done = subprocess.run(
                [*command, methods],
                cwd=tmp_path,
                env=os.environ | {"NO_PROXY": "127.0.0.1"},
                capture_output=True,
                text=True,
            )
            print(done.stdout, done.stderr)
            assert done.returncode == 0
            assert re.search(r"Tested: [1-9]", done.stdout)
