"""Listing, starting, watching and ending plans."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app.day.pruning import delete_plan, obstacle_to_deleting
from routing_app.forms.plans.new import PlanForm, RoundsForm
from routing_app.forms.plans.options import choices_like
from routing_app.forms.plans.queueing import missing_for_plan, suggested_choices
from routing_app.models import Plan
from routing_app.planning.methods import ANY_DAY
from routing_app.views.access import get_area
from routing_app.views.editing import submitted
from routing_app.views.plans.lookup import asked_number, get_plan, plan_page

_PAGE_SIZE = 25


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    page = Paginator(area.plans.all(), _PAGE_SIZE).get_page(request.GET.get("page"))
    return plan_page(request, area, "index", page=page, pending=any(p.is_pending for p in page))


def create(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    # "Plan again" starts from an earlier plan's choices, and keeps its rounds.
    like = area.plans.filter(pk=asked_number(request, "like") or 0).first()
    initial = choices_like(like) if like else suggested_choices(area)
    if like and like.method in ANY_DAY:  # The other methods start afresh.
        initial["keep"] = like.pk if like.status == Plan.Status.DONE else like.kept_from_id
    form = PlanForm(**submitted(request), area=area, user=request.user, initial=initial)
    if form.is_valid():
        return redirect(form.save())
    return plan_page(request, area, "jobs/new", form=form, missing=missing_for_plan(area))


def import_rounds(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    initial = suggested_choices(area, area.plans.first())
    form = RoundsForm(**submitted(request), area=area, user=request.user, initial=initial)
    if form.is_valid():
        for note in form.notes:
            messages.warning(request, note)
        return redirect(form.save())
    return plan_page(request, area, "jobs/import", form=form, missing=missing_for_plan(area))


def progress(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_plan(request, area_id, plan_id)
    if not plan.is_pending:
        return HttpResponseClientRefresh()
    return plan_page(request, plan.area, "jobs/progress", plan=plan)


@require_POST
def stop(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_plan(request, area_id, plan_id)
    plan.request_stop()
    return redirect(plan)


@require_POST
def cancel(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_plan(request, area_id, plan_id)
    if not plan.cancel():
        messages.info(request, "The plan had already ended, so it was not cancelled.")
    return redirect(plan)


def delete(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    get_area(request, area_id, edit=True)
    plan = get_plan(request, area_id, plan_id)
    obstacle = delete_plan(plan) if request.method == "POST" else obstacle_to_deleting(plan)
    if request.method == "POST" and not obstacle:
        messages.success(request, f"Deleted {plan}.")
        return redirect("plans", area_id)
    consequence = "Its rounds are deleted for good. Boxes, depots, vans and other plans stay."
    context = {"area": plan.area, "tab": "plans", "record": plan, "consequence": consequence}
    return render(request, "postround/delete.html", context | {"obstacle": obstacle})
