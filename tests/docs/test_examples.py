"""The manual's examples run.

An example is a `python` block, or an `sh` block that begins with `gtsp`, `postround plan` or
`postround retime`. Those of one page run in order, in one namespace, in a scratch folder that has
`fixtures/`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gtsp_core.cli import main as gtsp
from routing_app.commands.cli import main as postround
from tests.app.server import OFFLINE, PATIENCE
from tests.docs.pages import PAGES, ROOT, for_each, tokens

PROGRAMS = {"gtsp": gtsp, "postround": postround}
RUNNABLE = re.compile(r"(gtsp|postround plan|postround retime)\s")
SHELL_SYNTAX = re.compile(r"[|&;<>$*`]")


def commands(block):
    """An `sh` block's lines, as they are typed once the programs are on PATH."""
    lines = block.content.replace("\\\n", "").replace(".venv/bin/", "").splitlines()
    return [line for line in lines if line.strip() and not line.startswith("#")]


def examples(page):
    return [
        block
        for block in tokens(page)
        if block.info == "python" or (block.info == "sh" and RUNNABLE.match(commands(block)[0]))
    ]


def run_commands(lines):
    """Plain commands run in this process, which spares each the seconds that a start takes."""
    if all(RUNNABLE.match(line) and not SHELL_SYNTAX.search(line) for line in lines):
        for line in lines:
            program, *arguments = shlex.split(line, comments=True)
            try:
                status = PROGRAMS[program](arguments)
            except SystemExit as stop:
                status = stop.code
            assert not status, line
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | OFFLINE | {"PATH": path, "POSTROUND_HOME": "home"}
        shell = ["bash", "-eo", "pipefail", "-c", "\n".join(lines)]
        assert subprocess.run(shell, env=environment, timeout=PATIENCE).returncode == 0, lines


def run_examples(page):
    namespace = {"__name__": "__main__"}
    for block in examples(page):
        if block.info == "sh":
            run_commands(commands(block))
        else:
            # Padded, so that a traceback gives the line of the page.
            source = "\n" * (block.map[0] + 1) + block.content
            exec(compile(source, str(page), "exec"), namespace)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)


@for_each([page for page in PAGES if examples(page)])
def test_examples_run(page):
    """No example on the page raises an error or exits with a failure."""
    run_examples(page)


@pytest.mark.parametrize(
    ("language", "example", "error"),
    [
        ("python", "1 / zero", ZeroDivisionError),
        ("sh", "# A comment\n.venv/bin/gtsp solve \\\n  missing.gtsp", AssertionError),
        ("sh", "postround plan --no-such-flag", AssertionError),
        ("sh", "gtsp solve missing.gtsp | cat", AssertionError),
    ],
)
def test_a_wrong_example_fails(tmp_path, language, example, error):
    """Each kind of example is really run, after the blocks above it."""
    page = tmp_path / "page.md"
    page.write_text(f"```python\nzero = 0\n```\n```{language}\n{example}\n```\n")
    with pytest.raises(error):
        run_examples(page)
