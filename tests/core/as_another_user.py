"""Calls one kernel as a service would, after each change to its surroundings.

usage: as_another_user.py FOLDER. It prints what each call did, as JSON.
"""

import importlib.util
import json
import logging
import os
import pwd
import sys
import tempfile
from pathlib import Path

from gtsp_core.kernels.compiling import _watcher

SOURCE = """
from gtsp_core.kernels.compiling import kernel
@kernel
def step(number):
    return number + {}
"""
root = Path(sys.argv[1])
source = root / "install" / "stepping.py"


def call(step=1):
    """The answer, whether it compiled, and the folders that now hold machine code."""
    spec = importlib.util.spec_from_file_location("stepping", source)
    module = sys.modules["stepping"] = importlib.util.module_from_spec(spec)
    exec(compile(SOURCE.format(step), source, "exec"), vars(module))
    before = _watcher.account
    answer = module.step(0)
    folders = {path.relative_to(root).parts[0] for path in root.rglob("*.kernel")}
    return [answer, _watcher.account != before, sorted(folders)]


for name in ("install", "home", "data", "temp"):
    (root / name).mkdir()
for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "POSTROUND_HOME"):
    os.environ.pop(name, None)
os.environ["HOME"], tempfile.tempdir = str(root / "home"), str(root / "temp")
logging.basicConfig()

# Numba imports much only when it is needed, from an interpreter that nobody may be able to read.
seen = {"installed": call(), "again": call()}
for folder in (root / "install" / "__pycache__", root / "install", root / "home"):
    folder.chmod(0o555)
if os.geteuid() == 0:
    nobody = pwd.getpwnam("nobody")
    for name in ("data", "temp"):
        os.chown(root / name, nobody.pw_uid, nobody.pw_gid)
    os.setgroups([])
    os.setgid(nobody.pw_gid)
    os.setuid(nobody.pw_uid)

seen["read-only"] = call()
(root / "temp").chmod(0o555)
seen["nowhere"] = call(2)
(root / "temp").chmod(0o755)
seen["upgraded"], seen["restarted"] = call(2), call(2)
os.environ["POSTROUND_HOME"] = str(root / "data")
seen["with a data folder"] = call(3)
print(json.dumps(seen))
