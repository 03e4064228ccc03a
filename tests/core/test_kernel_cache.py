"""Which edits make a kernel compile again, and where its machine code is kept."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import pytest

from gtsp_core.kernels import store
from gtsp_core.kernels.compiling import _watcher

CALLEE = """
from gtsp_core.kernels.compiling import kernel
STEP = 1
@kernel
def step(number):
    return number + STEP
@kernel
def unrelated(number):
    return number + 100
"""
CALLER = """
from gtsp_core.kernels.compiling import kernel
@kernel
def twice(number):
    return step(step(number))
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Loads both files afresh, as a new process would, and gives the answer and if it compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    folders = count()

    def load(name, text, **names):
        path = tmp_path / str(next(folders)) / f"{name}.py"
        path.parent.mkdir()
        path.write_text(text)
        spec = importlib.util.spec_from_file_location(name, path)
        module = importlib.util.module_from_spec(spec)
        vars(module).update(names)
        monkeypatch.setitem(sys.modules, name, module)
        spec.loader.exec_module(module)
        return module

    def call(callee):
        before = _watcher.account
        answer = load("caller", CALLER, step=load("callee", callee).step).twice(0)
        return answer, _watcher.account != before

    return call


def test_only_an_edit_to_what_a_kernel_reaches_compiles_it_again(run):
    """A callee or constant in another folder counts; a comment or another kernel does not."""
    assert run(CALLEE) == (2, True)
    assert run("# A comment." + CALLEE.replace("100", "200")) == (2, False)
    assert run(CALLEE.replace("STEP = 1", "STEP = 5")) == (10, True)
    assert run(CALLEE.replace("+ STEP", "- STEP")) == (-2, True)


def test_a_damaged_file_is_made_again(run, tmp_path):
    """Emptied, cut or changed by one bit, it is compiled once more and then loads again."""
    run(CALLEE)
    [path] = (tmp_path / "cache").iterdir()
    whole = path.read_bytes()
    for damaged in (b"", whole[:-40], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        path.write_bytes(damaged)
        assert [run(CALLEE), run(CALLEE)] == [(2, True), (2, False)]


@pytest.mark.skipif(os.name == "nt", reason="It needs POSIX permissions.")
def test_code_that_another_user_could_write_is_not_loaded(tmp_path, monkeypatch, caplog):
    """Neither from a shared or foreign folder or file, nor under another kernel's name."""
    named, beside = tmp_path / "named", tmp_path / "beside"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(named))
    store.save("a.kernel", beside, b"code")
    (named / "b.kernel").write_bytes((named / "a.kernel").read_bytes())
    assert store.load("b.kernel", beside) is None
    for path in (named, named / "a.kernel"):
        assert store.load("a.kernel", beside) == b"code"
        mode = path.stat().st_mode
        for shared in (0o020, 0o002):
            path.chmod(mode | shared)
            assert store.load("a.kernel", beside) is None
        path.chmod(mode)
        if os.geteuid() == 0:
            os.chown(path, 65_534, -1)
            assert store.load("a.kernel", beside) is None
            os.chown(path, 0, -1)
    named.chmod(0o777)
    store.save("c.kernel", beside, b"code")
    assert [path.name for path in beside.iterdir()] == ["c.kernel"]
    assert f"another user can write to {named}" in caplog.text


def test_a_full_folder_loses_what_was_used_longest_ago(tmp_path, monkeypatch):
    """A load counts as a use, and other programs' files stay."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(store, "MOST_BYTES", 2500)
    (tmp_path / "other.nbc").write_bytes(bytes(5000))
    for age, name in enumerate(("old.kernel", "newer.kernel")):
        store.save(name, tmp_path, bytes(1000))
        os.utime(tmp_path / name, (age, age))
    store.load("old.kernel", tmp_path)
    store.save("new.kernel", tmp_path, bytes(1000))
    assert {path.name for path in tmp_path.iterdir()} == {"old.kernel", "new.kernel", "other.nbc"}


@pytest.mark.skipif(os.name == "nt", reason="It needs POSIX permissions.")
def test_a_read_only_install_with_no_writable_home():
    """As `nobody`, if the tests run as root: it always runs, and an upgrade gets new code."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        script = Path(__file__).with_name("as_another_user.py")
        done = subprocess.run(
            [sys.executable, "-P", script, folder], capture_output=True, text=True
        )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "installed": [1, True, ["install"]],
        "again": [1, False, ["install"]],
        "read-only": [1, False, ["install"]],
        "nowhere": [2, True, ["install"]],
        "upgraded": [2, True, ["install", "temp"]],
        "restarted": [2, False, ["install", "temp"]],
        "with a data folder": [3, True, ["data", "install", "temp"]],
    }
    assert "No folder can keep compiled code" in done.stderr
