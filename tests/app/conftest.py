"""Sets Django up here, not for the whole suite, so that the other tests run without it.

The tests use SQLite, or the PostgreSQL server in TEST_DATABASE_URL. Each pytest-xdist worker has a
data folder and a database of its own.
"""

import atexit
import os
import shutil
import tempfile
from urllib.parse import urlsplit
from uuid import uuid4

import django
import psycopg
import pytest

from tests.app.server import OFFLINE

_POSTGRESQL = os.environ.get("TEST_DATABASE_URL", "")
_home = tempfile.mkdtemp(prefix="postround-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(OFFLINE, DJANGO_SETTINGS_MODULE="routing_app.settings", POSTROUND_HOME=_home)
os.environ["DATABASE_URL"] = _POSTGRESQL
django.setup()
# An xdist worker that inherited this would be set up at once, with this process's data folder.
del os.environ["DJANGO_SETTINGS_MODULE"]

from django.conf import settings  # noqa: E402
from django.contrib.auth.models import Permission  # noqa: E402
from django.db import connection  # noqa: E402

from tests.app.town import build_town  # noqa: E402
from tests.counted import count_searches  # noqa: E402

settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # For speed.
settings.WHITENOISE_AUTOREFRESH = True  # Or each new test client would list every static file.


def _url_of(database):
    return _POSTGRESQL and urlsplit(_POSTGRESQL)._replace(path=f"/{database}").geturl()


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings_parallel_suffix):
    """SQLite in its usual file, not in memory, so that other processes can open it."""
    if not _POSTGRESQL:
        connection.settings_dict["TEST"]["NAME"] = str(connection.settings_dict["NAME"])


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    count_searches(monkeypatch)


@pytest.fixture
def here(transactional_db):
    """Arguments with which `run`, `launch` and `serve` share the test's database and files."""
    return {"home": _home, "DATABASE_URL": _url_of(connection.settings_dict["NAME"])}


@pytest.fixture
def elsewhere(tmp_path):
    """Like `here`, for a new and empty installation."""
    name = f"test_{uuid4().hex}"
    if _POSTGRESQL:
        with psycopg.connect(_POSTGRESQL, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
    yield {"home": tmp_path / "home", "DATABASE_URL": _url_of(name)}
    if _POSTGRESQL:
        with psycopg.connect(_POSTGRESQL, autocommit=True) as server:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def planner(client, django_user_model):
    """A client that is signed in as an ordinary user who may create areas."""
    user = django_user_model.objects.create(username="planner")
    user.user_permissions.add(Permission.objects.get(codename="add_area"))
    client.force_login(user)
    return client


@pytest.fixture
def town(planner):
    """Grid Town with its eight boxes, a depot and two vans."""
    return build_town(planner)
