"""Making a scenario, asking it the usual questions, and comparing it with the live area."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from routing_app import tasks
from routing_app.forms.review.questions import QUESTIONS, QuestionForm
from routing_app.models import Area, EditConflict, Scenario
from routing_app.views.access import get_area
from routing_app.views.editing import done, refused, save_if_valid, submitted
from routing_app.views.review.offers import in_words, offer_page, review_page


def ask(request: HttpRequest, area_id: int, question: str = "") -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    form = QUESTIONS.get(question, QuestionForm)(area, request.user, **submitted(request))
    if form.is_valid() and save_if_valid(form, area):
        for note in form.notes:
            messages.warning(request, note)
        return redirect("scenario", form.scenario.pk)
    tab = "scenario" if area.live_id else "review"
    return review_page(request, area, "scenario/question", form=form, tab=tab)


def show(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    if not area.live_id:
        return redirect("review", area_id)
    scenario = Scenario.objects.defer("earlier_base").get(area=area)
    context = {"tab": "scenario", "questions": QUESTIONS}
    return offer_page(request, area, scenario, 0, "scenario/result", **context)


@require_POST
def catch_up(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    if not area.live_id:
        return redirect("review", area_id)
    try:
        what = in_words(catch_up_with_live(request, area)) or "nothing"
    except EditConflict as conflict:
        return refused(request, area, str(conflict), tab="scenario")
    return done(request, area, f"Changed {what} in this scenario.", tab="scenario")


@transaction.atomic
def catch_up_with_live(request: HttpRequest, area: Area) -> list[str]:
    """The kind of each thing that changed."""
    if changes := Scenario.objects.get(area=area).catch_up(request.user):
        tasks.area_changed(area)
    return [change.thing for change in changes]
