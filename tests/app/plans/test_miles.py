"""Plans in an area of miles."""

import io
import json
import re

import openpyxl
from django.contrib.auth.models import User

from routing_app.models import Token
from tests.app.town import ask, make_plan, url, words


def test_no_sentence_is_in_kilometres(planner, town):
    """Reasons and remedies on the page, in the API and in each download, and a move's breach."""
    town.units = "miles"
    town.save()
    town.vans.update(range_km=0.75 * 1.609344)
    plan = make_plan(planner, town)
    left_out = plan.outcome().unserved[0]
    assert "0.75 miles" in left_out.reason

    texts = [words(planner.get(url("plan", town, plan)))]
    token = {"Authorization": f"Bearer {Token.issue(User.objects.get(), 'Test')}"}
    texts += [planner.get(f"/api/v1/areas/{town.pk}/plans/{plan.pk}/result", headers=token).text]
    for kind in ("json", "csv", "geojson", "gpx", "map"):
        texts.append(planner.get(url(f"plan-{kind}", town, plan)).text)
    book = openpyxl.load_workbook(io.BytesIO(planner.get(url("plan-xlsx", town, plan)).content))
    texts.append(str([list(sheet.values) for sheet in book]))
    for text in texts:
        assert left_out.reason in text and not re.search(r"\d km", text)

    move = {"stops": json.dumps([[left_out.box, 1]]), "van": "Red", "edits": 0, "pin": "as_is"}
    ask(planner, url("plan-move", town, plan), move)
    page = words(planner.get(url("plan", town, town.plans.first())))
    assert re.search(r"Red drives [\d.]+ miles, and has a range of 0\.75 miles", page)
