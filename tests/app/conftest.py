"""Sets Django up here, not for the whole suite, so that the other tests run without it."""

import atexit
import os
import shutil
import tempfile

import django
import pytest

from tests.app.server import OFFLINE

_home = tempfile.mkdtemp(prefix="postround-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(OFFLINE, DJANGO_SETTINGS_MODULE="routing_app.settings", POSTROUND_HOME=_home)
django.setup()

from django.contrib.auth.models import Permission  # noqa: E402

from tests.app.town import build_town  # noqa: E402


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
