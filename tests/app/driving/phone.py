"""A phone without a browser, which speaks to the server as the page's scripts do."""

from datetime import timedelta
from uuid import uuid4

from django.test import Client
from django.utils import timezone

from routing_app.models import DriverCode


class Phone:
    def __init__(self, area, van):
        self.van, self.client = area.vans.get(name=van), Client()
        self.code, self.secret = DriverCode.issue(self.van, "planner")
        assert self.client.post("/drive/enter/", {"code": self.secret}).json()["entered"]
        self.fetch()

    def fetch(self):
        self.round = self.client.get("/drive/round/").json()
        self.stops = [halt for halt in self.round["halts"] if halt["kind"] == "stop"]
        return self.round

    def state(self):
        return self.client.get("/drive/state/").json()

    def tap(self, stop, **fields):
        """A tap that is not sent yet."""
        which = {name: stop[name] for name in ("box", "collection", "seal")}
        when = {"round_date": self.round["date"], "at": timezone.now().isoformat()}
        return {"key": str(uuid4()), "outcome": "emptied"} | which | when | fields

    def post(self, *taps, fast_by=0, **fields):
        now = timezone.now() + timedelta(seconds=fast_by)
        body = {"van": self.van.pk, "sent_at": now.isoformat(), "taps": taps} | fields
        return self.client.post("/drive/taps/", body, "application/json")

    def send(self, *taps, **options):
        """Why each was refused."""
        return self.post(*taps, **options).json()["refusals"]

    def empty(self, *stops):
        taps = [self.tap(stop) for stop in stops]
        assert not any(self.send(*taps))
        return taps
