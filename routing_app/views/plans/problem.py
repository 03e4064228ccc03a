"""The download of a plan's problem. Its drives are measured afresh, from the plan's own inputs."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect

from routing_app import planning
from routing_app.exchange.exports import problem
from routing_app.models import Plan
from routing_app.planning.methods import one_tour_obstacle
from routing_app.views.downloads import as_download
from routing_app.views.plans.lookup import get_finished_plan


def download(request: HttpRequest, area_id: int, plan_id: int, kind: str) -> HttpResponseBase:
    plan = get_finished_plan(request, area_id, plan_id)
    try:
        return problem_response(plan, kind)
    except planning.InputError as error:
        messages.error(request, f"{error}.")
        return redirect(plan)


def problem_response(plan: Plan, kind: str) -> StreamingHttpResponse:
    """Raises InputError if the problem has no such form."""
    inputs = plan.frozen()
    day = inputs.boxes, inputs.vans, plan.options(inputs)
    if kind == "gtsplib" and (obstacle := one_tour_obstacle(*day)):
        raise problem.no_gtsplib_file(obstacle)
    pieces = problem.export_problem(planning.Planner(plan.road_map.network(), *day), kind)
    response = StreamingHttpResponse(pieces, content_type=problem.PROBLEM_MEDIA_TYPES[kind])
    return as_download(response, f"plan-{plan.pk}-{problem.PROBLEM_FILES[kind]}")
