"""Asking for, watching, accepting and deleting proposals."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from routing_app.forms.plans.queueing import missing_for_plan
from routing_app.forms.review.proposals import BoxesForm, TimesForm
from routing_app.forms.review.questions import QUESTIONS
from routing_app.forms.review.questions.question import change_scenario, free_name
from routing_app.models import EditConflict, Proposal, Scenario
from routing_app.review.choices import LIST_FORMATS, LISTS, export_changes
from routing_app.views.access import get_area
from routing_app.views.downloads import download
from routing_app.views.editing import submitted
from routing_app.views.review.offers import offer_page, review_page
from routing_app.wording import counted

_PAGE_SIZE = 25


def get_proposal(request: HttpRequest, area_id: int, proposal_id: int) -> Proposal:
    return get_object_or_404(get_area(request, area_id).proposals.all(), pk=proposal_id)


def _asked_choice(request: HttpRequest, proposal: Proposal) -> int:
    """The one in the address, or else the accepted one, or else the recommended one."""
    if proposal.status != Proposal.Status.DONE:
        raise Http404
    usual = proposal.accepted_choice if proposal.is_in_force else proposal.result["recommended"]
    asked = request.GET.get("choice", str(usual))
    if asked not in map(str, range(len(proposal.result["choices"]))):
        raise Http404
    return int(asked)


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    page = Paginator(area.proposals.all(), _PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"scenarios": Scenario.of(area), "questions": QUESTIONS, "page": page}
    return review_page(request, area, "index", pending=any(p.is_pending for p in page), **context)


def create(request: HttpRequest, area_id: int, kind: str) -> HttpResponse:
    """The form starts from the area's latest policy of this kind."""
    area = get_area(request, area_id, edit=True)
    asking = TimesForm if kind == Proposal.Kind.TIMES else BoxesForm
    initial: dict[str, Any] = {"leave_from_seconds": 17 * 3600}
    if latest := area.proposals.filter(kind=kind).first():
        ids = "\n".join(latest.policy[asking.ids_field])
        initial = latest.policy | {asking.ids_field: ids}
    form = asking(**submitted(request), area=area, user=request.user, initial=initial)
    if form.is_valid():
        return redirect(form.save())
    context = {"missing": missing_for_plan(area), "rule": form.coverage.as_rule()}
    return review_page(request, area, f"{kind}/new", form=form, **context)


def show(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    if proposal.status != Proposal.Status.DONE:
        if request.method == "POST":
            messages.error(request, "Only a finished proposal can be accepted.")
        return review_page(request, proposal.area, "unfinished", proposal=proposal, offer=proposal)
    number, result = _asked_choice(request, proposal), proposal.result
    choice = result["choices"][number]
    context = {"proposal": proposal, "result": result, "choice": choice}
    context["today"] = result["choices"][0]
    if proposal.kind == Proposal.Kind.BOXES:
        context["staying"] = [
            {"ref": b.id, "lat": b.lat, "lon": b.lon, "kind": b.kind}
            for b in proposal.frozen().boxes
            if b.id not in choice["edits"]
        ]
        context["homes_near"] = [(c["id"], counted(c["homes"], "home")) for c in choice["changes"]]
    page = f"{proposal.kind}/result"
    return offer_page(request, proposal.area, proposal, number, page, **context)


def changes(request: HttpRequest, area_id: int, proposal_id: int, kind: str) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    if kind not in LIST_FORMATS:
        raise Http404
    number = _asked_choice(request, proposal)
    content = export_changes(proposal.kind, proposal.result["choices"][number]["changes"], kind)
    area = slugify(proposal.area.name, allow_unicode=True) or "area"
    return download(content, f"{area}-{LISTS[proposal.kind][0]}", kind)


def progress(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    if not proposal.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "postround/parts/progress.html", {"job": proposal})


@require_POST
def stop(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    proposal.request_stop()
    return redirect(proposal)


@require_POST
def cancel(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    if not proposal.cancel():
        messages.info(request, "The proposal had already ended, so it was not cancelled.")
    return redirect(proposal)


@require_POST
def try_out(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    """As a scenario, it can be changed further, and priced for the week beside the others."""
    proposal = get_proposal(request, area_id, proposal_id)
    area, number = proposal.area, _asked_choice(request, proposal)
    try:
        with transaction.atomic():
            area.lock()
            scenario = Scenario.make(area, free_name(area, proposal.name))
            compared = proposal.compared(number)
            edits = compared.edits(compared.conflicts)
            change_scenario(scenario.area, edits, request.user, proposal.name)
    except EditConflict as conflict:
        messages.error(request, str(conflict))
        return redirect(proposal)
    return redirect(scenario)


def delete(request: HttpRequest, area_id: int, proposal_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    proposal = get_proposal(request, area_id, proposal_id)
    if request.method == "POST":
        proposal.delete()
        messages.success(request, f"Deleted {proposal}.")
        return redirect("review", area_id)
    consequence = "It is deleted for good. No box changes, even if it was accepted."
    context = {"area": area, "tab": "review", "record": proposal, "consequence": consequence}
    return render(request, "postround/delete.html", context)
