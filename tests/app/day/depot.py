"""What the tests of the working day do, through the API and the pages."""

from datetime import datetime
from unittest.mock import patch
from uuid import uuid4
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils import timezone

from routing_app.models import Token
from tests.app.town import make_plan, url

ROME = ZoneInfo("Europe/Rome")


class Desk:
    def __init__(self, client, area):
        self.client, self.area = client, area
        token = Token.issue(User.objects.get(username="planner"), "Test")
        self._headers = {"Authorization": f"Bearer {token}"}

    def api(self, method, path, body=None, status=200):
        address = f"/api/v1/areas/{self.area.pk}/{path}"
        options = {} if body is None else {"data": body, "content_type": "application/json"}
        answer = getattr(self.client, method)(address, headers=self._headers, **options)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def get(self, name, /, *records, **query):
        return self.client.get(url(name, self.area, *records), query)

    def post(self, name, /, *records, **fields):
        return self.client.post(url(name, self.area, *records), fields, follow=True)

    def post_times(self, times, *refs):
        for ref in refs or self.area.boxes.values_list("ref", flat=True):
            self.edit(ref, posted_times=times)

    def edit(self, box, **changes):
        stored = self.area.boxes.get(ref=box)
        self.api("patch", f"boxes/{stored.pk}", {"version": stored.version} | changes)

    def plan(self, day, **choices):
        plan = make_plan(self.client, self.area, day=day, start_time="", **choices)
        assert plan.status == "done", plan.error
        return plan

    def use(self, day, **choices):
        plan = self.plan(day, **choices)
        self.api("put", f"week/{day}", {"plan": plan.pk})
        return plan

    def record(self, box, at, status=201, **fields):
        """`at` is a time in Rome, unless it has an offset. It is sent no sooner than that."""
        moment = datetime.fromisoformat(at)
        moment = moment if moment.tzinfo else moment.replace(tzinfo=ROME)
        body = {"key": str(uuid4()), "box": box, "at": moment.isoformat(), "outcome": "emptied"}
        with patch.object(timezone, "now", return_value=max(timezone.now(), moment)):
            return self.api("post", "collections", body | fields, status)

    def report(self, by="box", **period):
        query = "".join(f"&{name}={when}" for name, when in period.items())
        return {line["name"]: line for line in self.api("get", f"report?by={by}{query}")["items"]}
