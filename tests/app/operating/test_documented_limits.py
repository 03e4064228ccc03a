"""The manual's tables of limits."""

import re
from pathlib import Path
from pkgutil import resolve_name

UNITS = {"KiB": 2**10, "MiB": 2**20, "MB": 10**6}


def test_the_tables_agree_with_the_code():
    """Each figure is the value of the constant that its row names."""
    manual = (Path(__file__).parents[3] / "docs/operator/limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| ([\d,]+) (\S*) ?\| `(\S+)` \|", manual)
    assert len(rows) > 20
    for figure, unit, name in rows:
        stated = int(figure.replace(",", "")) * UNITS.get(unit, 1)
        assert resolve_name(f"routing_app.{name}") == stated, name
