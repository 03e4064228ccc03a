import pytest
from django.contrib.auth.models import User
from django.test import Client

from routing_app.models import Token


@pytest.fixture
def api(town):
    """Sends a request under an area's address, and checks its status."""
    client = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.first(), 'T')}"})

    def send(method, area, path="", status=None, **body):
        address = f"/api/v1/areas/{area.pk}/{path}".removesuffix("/")
        if method == "get":
            answer = client.get(address)
        else:
            answer = getattr(client, method)(address, body, "application/json")
        assert answer.status_code == status if status else answer.status_code < 300, answer.text
        return answer.json() if answer.content else None

    return send
