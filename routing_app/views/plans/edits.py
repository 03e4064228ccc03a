"""Moving and pinning a stop, keeping the draft, and re-planning around the pins."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from routing_app.forms.plans.edits import DraftChanged, KeepForm, MoveForm
from routing_app.forms.plans.queueing import ReplanForm
from routing_app.models import Plan
from routing_app.views.editing import submitted
from routing_app.views.plans.lookup import asked_number, get_finished_plan, plan_page


def move(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """The form for one stop: beside the map, or as a page of its own after a refusal."""
    plan = get_finished_plan(request, area_id, plan_id)
    form = _move_form(request, plan, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            draft = form.save(request.user)
        except DraftChanged as error:
            form.add_error(None, str(error))
        else:
            van, number, _ = form.landing()
            return redirect(f"{draft.get_absolute_url()}?van={van}&stop={number}")
    template = "edits/move_form" if "HX-Request" in request.headers else "edits/move"
    return plan_page(request, plan.area, template, plan=plan, form=form)


def effect(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """What a move would cost and break. Nothing is stored."""
    plan = get_finished_plan(request, area_id, plan_id)
    form = _move_form(request, plan, request.GET)
    return plan_page(request, plan.area, "edits/move_effect", plan=plan, form=form)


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
    plan = get_finished_plan(request, area_id, plan_id)
    form = ReplanForm(**submitted(request), plan=plan, user=request.user)
    if form.is_valid():
        return redirect(form.save())
    return plan_page(request, plan.area, "edits/replan", plan=plan, form=form)


def _move_form(request: HttpRequest, plan: Plan, data: object) -> MoveForm:
    box, collection = request.GET.get("box", ""), asked_number(request, "collection") or 1
    if "\0" in box:  # PostgreSQL refuses to look for it.
        raise Http404
    form = MoveForm(data, plan=plan, box=box, collection=collection)
    left_out = {(entry["box"], entry["collection"]) for entry in plan.findings["unserved"]}
    if form.stop is None and (box, collection) not in left_out:
        raise Http404
    return form
