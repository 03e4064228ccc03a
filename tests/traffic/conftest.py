import pytest

from tests.traffic.towns import TOWN


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return TOWN.network(tmp_path_factory.mktemp("town"))
