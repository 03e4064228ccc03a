"""The page of a proposal or a scenario: what it would change, and accepting that."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from routing_app.forms.review.accepting import AcceptForm
from routing_app.models import Area, Proposal, Scenario
from routing_app.models.box_change import Thing
from routing_app.models.changing.comparing import Comparison
from routing_app.views.editing import save_if_valid, submitted
from routing_app.wording import counted, listed

_PAGE_SIZE = 50
_WORDS = {Thing.BOX: ("box", "boxes"), Thing.CLOSURE: ("closed block",)}


def review_page(request: HttpRequest, area: Area, name: str, /, **context: Any) -> HttpResponse:
    context = {"area": area, "tab": "review"} | context
    return render(request, f"postround/review/{name}.html", context)


def offer_page(
    request: HttpRequest,
    area: Area,
    offer: Proposal | Scenario,
    number: int,
    name: str,
    /,
    **context: Any,
) -> HttpResponse:
    """A POST accepts the choice of this `number`."""
    form = AcceptForm(offer, number, request.user, **submitted(request))
    if save_if_valid(form, offer.target):
        what = in_words([change.thing for change in form.changes]) or "nothing"
        messages.success(request, f"Changed {what} in {offer.target}.")
        return redirect(offer)
    shown = form.compared
    if isinstance(offer, Scenario):
        ahead = shown.reversed().taken
        context["behind"] = in_words([thing for thing in ahead for _ in ahead[thing]])
    elif offer.is_in_force:  # Its list is still needed, to change the labels or boxes.
        shown = Comparison(shown.base, shown.theirs, shown.base)
    context |= {
        "offer": offer,
        "form": form,
        "number": number,
        "extent": in_words(form.compared.things()),
        "page": Paginator(shown.lines(), _PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return review_page(request, area, name, **context)


def in_words(things: list[str]) -> str:
    """Such as "2 vans, 40 boxes and the rules"."""
    counts = Counter(things)
    parts = [
        "the rules" if thing == Thing.RULES else counted(n, *_WORDS.get(thing, (thing.value,)))
        for thing in Thing
        if (n := counts[thing])
    ]
    return listed(parts) if parts else ""
