"""The page on which a round is renamed or given to another van."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from routing_app import planning
from routing_app.forms.plans.rounds import RoundForm
from routing_app.views.editing import submitted
from routing_app.views.plans.lookup import get_finished_plan, plan_page


def edit(request: HttpRequest, area_id: int, plan_id: int, round_key: UUID) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id, edit=True)
    route = get_object_or_404(plan.routes, round_key=round_key)
    form = RoundForm(**submitted(request), route=route, user=request.user)
    if form.is_valid():
        try:
            form.save()
        except planning.InputError as error:
            form.add_error(None, f"{error}.")
        else:
            name, van = form.cleaned_data["name"], form.cleaned_data["van"]
            if form.faults:
                messages.warning(request, f"{form.faults[0]}, so this plan was not put in use.")
            else:
                messages.success(request, f"{van} now drives {name}." if van else f"Saved {name}.")
            return redirect(form.plan)
    return plan_page(request, plan.area, "edits/round", plan=plan, route=route, form=form)
