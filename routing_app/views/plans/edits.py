"""Moving and pinning stops, undoing, keeping the draft, and re-planning around the pins."""

from contextlib import suppress

from django.contrib import messages
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app import planning
from routing_app.forms.base import errors_of
from routing_app.forms.plans.edits import (
    DraftChanged,
    Edited,
    KeepForm,
    MoveForm,
    UndoForm,
)
from routing_app.forms.plans.new import ReplanForm
from routing_app.models import Plan, Stop
from routing_app.models.plans.movers import mover_of, outcome_of, remember
from routing_app.models.plans.rounds import StopKey
from routing_app.views import once
from routing_app.views.editing import from_script, submitted
from routing_app.views.plans.lookup import asked_number, get_finished_plan, plan_page
from routing_app.views.plans.result import finished_page
from routing_app.views.plans.timeline import rounds_data


@never_cache
def move(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """With no form sent, it is the plan's page with the stop in the address selected."""
    plan = get_finished_plan(request, area_id, plan_id, edit=True)
    stop = _asked_stop(request, plan)
    if request.method != "POST":
        return finished_page(request, plan, selected=stop)
    form = MoveForm(request.POST, plan=plan, stop=stop)
    if form.is_valid():
        try:
            edited = form.save(request.user)
        except DraftChanged as error:
            form.add_error(None, str(error))
        else:
            if from_script(request):
                return _page_anew(request, edited)
            van, number, _ = form.landing()
            return redirect(f"{edited.draft.get_absolute_url()}?van={van}&stop={number}")
    if from_script(request):
        return _refusal(request, plan, form)
    messages.error(request, errors_of(form))
    return finished_page(request, plan, selected=stop)


@once.exempt
@never_cache
def effect(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """What a move would cost and break. Nothing is stored. Many stops come by POST."""
    plan = get_finished_plan(request, area_id, plan_id, edit=True)
    form = MoveForm(request.POST or request.GET, plan=plan, stop=_asked_stop(request, plan))
    return plan_page(request, plan.area, "edits/move_effect", plan=plan, form=form)


@once.exempt
@require_POST
def prepare(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """The page asks as it opens, so that the first move is as quick as the rest."""
    plan = get_finished_plan(request, area_id, plan_id)
    # A move meets the same error, and reports it.
    with suppress(planning.InputError), mover_of(plan) as mover:
        mover.prepare(lambda: outcome_of(plan))
    return JsonResponse({})


@require_POST
def undo(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan, form = get_finished_plan(request, area_id, plan_id), UndoForm(request.POST)
    if form.is_valid():
        try:
            return _page_anew(request, form.save(plan))
        except DraftChanged as error:
            form.add_error(None, str(error))
    return _refusal(request, plan, form)


@require_POST
def keep(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    form = KeepForm(request.POST)
    if not form.is_valid():
        messages.error(request, "The draft was not saved. Give it a name of up to 100 characters.")
        return redirect(plan)
    try:
        form.save(plan)
    except DraftChanged as error:
        messages.error(request, str(error))
    else:
        messages.success(request, "The draft is saved as a plan.")
    return redirect(plan)


def replan(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id, edit=True)
    form = ReplanForm(**submitted(request), plan=plan, user=request.user)
    if form.is_valid():
        return redirect(form.save())
    return plan_page(request, plan.area, "edits/replan", plan=plan, form=form)


def _asked_stop(request: HttpRequest, plan: Plan) -> StopKey | None:
    if "box" not in request.GET:
        return None
    box, collection = request.GET["box"], asked_number(request, "collection") or 1
    left_out = {(entry["box"], entry["collection"]) for entry in plan.findings["unserved"]}
    stops = Stop.objects.filter(route__plan=plan, box=box, collection=collection)
    if (box, collection) not in left_out and not stops.exists():
        raise Http404
    return box, collection


def _page_anew(request: HttpRequest, edited: Edited, refused: bool = False) -> HttpResponse:
    """What the open page needs to show the plan as it now is, but for its list of stops."""
    plan = edited.draft
    remember(plan, edited.result)
    return JsonResponse(
        {
            "page": finished_page(request, plan, with_stops=False).text,
            "rounds": rounds_data(plan, edited.result),
            "error" if refused else "words": edited.words,
        }
    )


def _refusal(request: HttpRequest, plan: Plan, form: BaseForm) -> HttpResponse:
    """Where someone else has changed the draft, the page is brought up to date."""
    plan = get_object_or_404(plan.area.plans, pk=plan.pk)
    if request.POST.get("edits") == str(plan.edits):
        return JsonResponse({"error": errors_of(form)})
    return _page_anew(request, Edited(plan, outcome_of(plan), errors_of(form)), refused=True)
