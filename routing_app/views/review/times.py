"""Asking for new posted times, and the list for relabelling."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from routing_app import exchange
from routing_app.forms.plans.queueing import missing_for_plan
from routing_app.forms.review.times import RetimingForm
from routing_app.models import Proposal
from routing_app.review.times.retiming import LABEL_FORMATS, export_labels
from routing_app.views.access import get_area
from routing_app.views.editing import submitted
from routing_app.views.review.proposals import asked_choice, get_proposal, review_page


def create(request: HttpRequest, area_id: int) -> HttpResponse:
    """The form starts from the area's latest policy."""
    area = get_area(request, area_id, edit=True)
    latest = area.proposals.filter(kind=Proposal.Kind.TIMES).first()
    initial = {"leave_from_seconds": 17 * 3600} | (latest.policy if latest else {})
    initial["leave_boxes"] = "\n".join(initial.get("leave_boxes", ()))
    form = RetimingForm(**submitted(request), area=area, user=request.user, initial=initial)
    if form.is_valid():
        return redirect(form.save())
    return review_page(request, area, "times/new", form=form, missing=missing_for_plan(area))


def labels(request: HttpRequest, area_id: int, proposal_id: int, kind: str) -> HttpResponse:
    proposal = get_proposal(request, area_id, proposal_id)
    if proposal.kind != Proposal.Kind.TIMES or kind not in LABEL_FORMATS:
        raise Http404
    number = asked_choice(request, proposal)
    content = export_labels(proposal.result["choices"][number]["changes"], kind)
    name = f"{slugify(proposal.area.name, allow_unicode=True) or 'area'}-labels.{kind}"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(content, content_type=exchange.MEDIA_TYPES[kind], headers=headers)
