"""What the office and the drivers do, through the pages' own forms and the phone's addresses."""

from django.urls import reverse

from tests.app.day.machine.screens import halts_ahead
from tests.app.driving.phone import Phone
from tests.app.forms.page_forms import forms_of
from tests.app.town import ask, make_plan, new_area, selection, upload, url, work
from tests.drawing import Drawing

STREETS = Drawing(
    """
    a-------b-------c
    |       |       |
    d-------e-------f
    |       |       |
    g-------h-------i
    """,
    {"abc": "name=North", "def": "name=High", "ghi": "name=South", "adg": "", "beh": "", "cfi": ""},
)
# Each site is beside the road, a little east of a junction.
_SITES = [STREETS.at(node, east, -6) for east in (60, 130) for node in "abdegh"]


class Office:
    def __init__(self, client, depot):
        self.client, self.area = client, new_area(client, upload("town.osm", STREETS.xml()))
        lat, lon = STREETS.at("g", 20, -6)
        self.fill_in(url("depot-new", self.area), name="Yard", lat=lat, lon=lon, **depot)

    def get(self, name, **query):
        return self.client.get(url(name, self.area), query)

    def send(self, page, action, **typed):
        """Posts the page's form for that address, as it stands but for what is typed."""
        [form] = [one for one in forms_of(page) if one.action == action]
        answer = self.client.post(action, form.values | typed)
        assert answer.status_code == 302, answer.context["form"].errors

    def fill_in(self, address, /, **typed):
        self.send(ask(self.client, address), address, **typed)

    def add_box(self, box, number):
        lat, lon = _SITES[number % len(_SITES)]
        times = "Mo-Su " + ",".join(f"{hour}:00" for hour in box.hours)
        place = {"address": box.address, "lat": lat, "lon": lon}
        self.fill_in(url("box-new", self.area), ref=box.id, posted_times=times, **place)

    def edit_box(self, box, **typed):
        self.fill_in(url("box", self.area, self.area.boxes.get(address=box.address)), **typed)

    def act_on(self, box, action):
        fields = {"action": action, "boxes": selection(self.area.boxes.filter(address=box.address))}
        assert self.client.post(url("box-act", self.area), fields).status_code == 302

    def add_van(self, van):
        self.fill_in(url("van-new", self.area), name=van.name, depot=self.area.depots.get().pk)

    def edit_van(self, van, page="van", **typed):
        self.fill_in(url(page, self.area, self.area.vans.get(name=van.name)), **typed)

    def use_new_plan(self, when, **choices):
        day = f"{when:%a}".lower()
        choices |= {"day": day, "start_time": "", "traffic": "none"}
        plan = make_plan(self.client, self.area, **choices)
        assert plan.status == "done", plan.error
        self.client.post(reverse("week-day", args=[self.area.pk, day]), {"plan": plan.pk})
        return plan

    wait_for_the_worker = staticmethod(work)


class Driver:
    """`latest` is what the phone would have with a signal, and `whole` what it has."""

    def __init__(self, area, van):
        self.phone, self.has_signal = Phone(area, van), True
        self.unsent, self.last_sent = [], []
        self.look()

    def look(self):
        """As on the phone, the round is fetched again only if the state names another."""
        state = self.phone.state()
        if state["version"] != self.phone.round["version"]:
            self.phone.fetch()
        self.latest = self.phone.round
        self.latest_ahead = halts_ahead(self.latest, state["records"])
        if self.has_signal:
            self.whole, self.records = self.latest, state["records"]

    def ahead(self):
        unsent = [tap for tap in self.unsent if tap["round_date"] == self.whole["date"]]
        return halts_ahead(self.whole, self.records + unsent)

    def tap(self, stop, **fields):
        self.unsent.append(self.phone.tap(stop, round_date=self.whole["date"], **fields))
        return self.unsent[-1]["key"]

    def send(self, taps):
        """What became of each, by its key."""
        answer = self.phone.post(*taps, van_name=self.whole["van_name"]).json()
        self.last_sent = taps
        fates = zip(taps, answer["refusals"], answer["held"], strict=True)
        return {tap["key"]: "held" if held else why or "stored" for tap, why, held in fates}
