"""Where a phone sends its taps, even one that is no longer signed in."""

import json
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse, RawPostDataException
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field, ValidationError

from routing_app.day.taps.reading import Moment, Text, in_words
from routing_app.day.taps.receiving import Sender, receive_taps
from routing_app.views import once
from routing_app.views.driving.access import driving_of

MOST_TAPS = 200  # In one sending.


class _Sending(BaseModel):
    van: int = Field(ge=0, lt=2**63)
    van_name: Text = ""
    sent_at: Moment
    taps: list[Any] = Field(max_length=MOST_TAPS)  # Read one by one: a bad one holds up no other.


@once.exempt  # Each tap has a key, as a phone sends it again in other company.
@login_not_required
@require_POST
def receive(request: HttpRequest) -> HttpResponse:
    """Answers, in the order of the taps, why each is no record, and whether the office has it."""
    try:
        sending = _Sending.model_validate(json.loads(request.body))
    except ValidationError as error:
        return JsonResponse({"error": in_words(error)}, status=400)
    except (ValueError, RecursionError, RawPostDataException):  # A form's body is read already.
        return JsonResponse({"error": "It is not JSON."}, status=400)
    sender = Sender(sending.van, sending.van_name, sending.sent_at)
    if driving := driving_of(request):
        sender = sender._replace(driven=driving.van, author=driving.author)
    fates = receive_taps(sender, sending.taps)
    return JsonResponse(
        {"refusals": [fate.refusal for fate in fates], "held": [fate.is_held for fate in fates]}
    )
