"""Sets Django up here, not for the whole suite, so that the other tests run without it."""

import atexit
import os
import shutil
import tempfile

import django
import pytest

_home = tempfile.mkdtemp(prefix="postround-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(
    DJANGO_SETTINGS_MODULE="routing_app.settings", POSTROUND_HOME=_home, POSTROUND_TILES=""
)
django.setup()

from tests.app.town import build_town  # noqa: E402


@pytest.fixture
def planner(client, django_user_model):
    """A client that is signed in as an ordinary user."""
    client.force_login(django_user_model.objects.create(username="planner"))
    return client


@pytest.fixture
def town(planner):
    """Grid Town with its eight boxes, a depot and two vans."""
    return build_town(planner)
