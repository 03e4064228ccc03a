"""A program written against any release keeps working."""

import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.released.surface import PACKAGES

HERE = Path(__file__).parent
RELEASES = sorted(HERE.glob("*.json"))


@pytest.fixture(scope="module")
def today():
    return json.loads(subprocess.check_output([sys.executable, HERE / "surface.py"]))


def takes_the_same_calls(released, present):
    """Parameters keep their names, order and defaults, and new ones come last, with a default."""
    released, present = released.split(), present.split()
    by_place = [[one for one in each if not one.startswith("*")] for each in (released, present)]
    if len(by_place[1]) < len(by_place[0]):
        return False
    in_order = all(new in (old, f"{old}=") for old, new in zip(*by_place, strict=False))
    kept = all({old, f"{old}="} & set(present) for old in released)
    return in_order and kept and all(new in released or new.endswith("=") for new in present)


@pytest.mark.parametrize(
    ("present", "fits"),
    [
        ("a b= *c=", True),
        ("a= b= d= *e= *c=", True),
        ("a d= b= *c=", False),
        ("a b *c=", False),
        ("a b= *c= *d", False),
        ("a b=", False),
        ("a *b= *c=", False),
    ],
)
def test_a_changed_signature_is_noticed(present, fits):
    """The comparison below can fail."""
    assert takes_the_same_calls("a b= *c=", present) == fits


@pytest.mark.parametrize("record", RELEASES, ids=lambda path: path.stem)
def test_all_that_was_released_is_still_there(record, today):
    """Each name with its parameters, and each job, module, flag, address and API field."""
    released = json.loads(record.read_text())
    for part, entries in released.items():
        assert set(entries) - set(today[part]) == set(), part
    changed = {
        name: (signature, today["names"][name])
        for name, signature in released["names"].items()
        if not takes_the_same_calls(signature, today["names"][name])
    }
    assert changed == {}


@pytest.mark.parametrize("package", PACKAGES)
def test_the_manual_lists_exactly_what_is_exported(package):
    """A name is exported only on purpose."""
    page = (HERE.parents[1] / "docs" / "public.md").read_text(encoding="utf-8")
    section = page.partition(f"### `{package}`\n")[2].partition("\n#")[0]
    assert set(re.findall(r"`(\w+)`", section)) == set(import_module(package).__all__)
