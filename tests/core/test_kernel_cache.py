"""Which edits make a kernel compile again."""

import importlib.util
import sys
from itertools import count

import pytest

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
