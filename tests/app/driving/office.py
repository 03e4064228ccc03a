"""What a planner does at the board, and a check that all who look at the day see the same."""

from django.urls import reverse

from routing_app.day.tally import key_of
from tests.app.driving.phone import Phone
from tests.app.town import url, words, work


def board(planner, town):
    return planner.get(url("today", town)).context


def progress_of(planner, town, van):
    return next(
        row["progress"] for row in board(planner, town)["vans"] if row["progress"].van == van
    )


def act(planner, town, action, version=None, **fields):
    """Posts a form of the board, and returns what it said at once and after the worker's turn."""
    fields["version"] = version or board(planner, town)["day"].version
    at_once = words(planner.post(url(action, town), fields, follow=True))
    work()
    return f"{at_once} {words(planner.get(reverse('today', args=[town.pk])))}"


def share(planner, town, *broken, called=(), **fields):
    return act(planner, town, "today-share", broken=broken, called=called, **fields)


def boxes(stops):
    return [stop["box"] for stop in stops]


def alone(town):
    town.vans.filter(name="Blue").delete()


def still_to_do(planner, town):
    """The boxes by van, with None for those in no round, if phones, sheets and board agree."""
    seen = board(planner, town)
    left = {
        row["progress"].van: sorted(key_of(stop) for stop, _ in row["progress"].stops_ahead)
        for row in seen["vans"]
    }
    sheets = planner.get(url("today-sheets", town)).context["sheets"]
    printed = {sheet["route"].van: set(map(key_of, sheet["route"].stops)) for sheet in sheets}
    for van in town.vans.all():
        phone = Phone(town, van.name)
        made = {(one["box"], one["collection"]) for one in phone.state()["records"]}
        shown = {(stop["box"], stop["collection"]) for stop in phone.stops}
        assert sorted(shown - made) == left[van.name]
        assert sorted(printed.get(van.name, set()) - made) == left[van.name]
    left[None] = sorted(map(key_of, seen["unplaced"]["rows"]))
    everything = [key for keys in left.values() for key in keys]
    assert len(everything) == len(set(everything)) == seen["to_do"]
    return {van: [box for box, _ in keys] for van, keys in left.items() if keys}
