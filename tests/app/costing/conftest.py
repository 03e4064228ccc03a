import pytest
from django.contrib.auth.models import User
from django.test import Client

from routing_app import planning
from routing_app.models import Token
from routing_app.planning.solving import savings
from tests.app.town import work


@pytest.fixture
def program(planner):
    secret = Token.issue(User.objects.get(), "Test")
    return Client(headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture
def cost(program):
    def cost(area):
        address = f"/api/v1/areas/{area.pk}/costing"
        asked = program.post(address, {"effort": "quick"}, content_type="application/json")
        assert asked.status_code == 202, asked.text
        work()
        return program.get(address).json()

    return cost


@pytest.fixture
def posted(town):
    town.boxes.update(posted_times="Mo-Fr 17:00; Sa 11:00")
    town.vans.update(co2_grams_per_km=200, owning_cost=70)
    town.depots.update(cost_per_week=100)
    return town


@pytest.fixture
def briefly(monkeypatch):
    """Eight boxes need no longer search, and their prices are not looked at."""
    monkeypatch.setitem(planning.EFFORTS, "quick", 0.1)
    monkeypatch.setattr(savings, "MOST_SMALL_TRIALS", 20)
