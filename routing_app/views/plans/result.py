"""A plan's page. It reads rows and never plan.json, so that its size hardly matters."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from routing_app import planning
from routing_app.models import DraftStep, Plan, PlanInUse, Route, Stop
from routing_app.models.plans.rounds import StopKey
from routing_app.views.json_cache import kept_json
from routing_app.views.plans.lookup import asked_number, get_finished_plan, get_plan, plan_page
from routing_app.views.plans.stop_list import FAULTS, stop_list
from routing_app.views.plans.timeline import rounds_data

_ENTRIES_SHOWN = 100
_UNREACHABLE = ("no_pickup", "no_vehicle")  # Such a box cannot be put in a round by hand.


@never_cache  # Or Back would show a draft as it was before the last moves.
def detail(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_plan(request, area_id, plan_id)
    if plan.status != Plan.Status.DONE:
        return plan_page(request, plan.area, "jobs/unfinished", plan=plan)
    return finished_page(request, plan)


def finished_page(
    request: HttpRequest, plan: Plan, selected: StopKey | None = None, with_stops: bool = True
) -> HttpResponse:
    """After a move the list of stops is left out and asked for next, so the cost shows sooner."""
    routes = list(plan.routes.all())
    left_out = plan.findings["unserved"]
    unserved = [entry for entry in left_out if entry["kind"] != "no_collection"]
    closed = [entry for entry in left_out if entry["kind"] == "no_collection"]
    tight = Stop.objects.filter(route__in=routes, tight=True).select_related("route")
    depots = own if len(own := plan.findings.get("depot_summaries", {})) > 1 else {}
    return plan_page(
        request,
        plan.area,
        "result/index",
        plan=plan,
        routes=routes,
        **(_asked_stops(request, plan, routes) if with_stops else {}),
        with_stops=with_stops,
        **_steps(plan),
        **_use(plan),
        selected=selected,
        total=plan.findings["summary"],
        depots=depots,
        depot=request.GET.get("depot", ""),
        headlines=_headlines(plan, routes, depots),
        spare_vans=[van for van in plan.findings["unused_vans"] if van not in plan.vans_left_out],
        counterpart=plan.counterpart(),
        draft=plan.area.plans.filter(parent=plan, kind=Plan.Kind.DRAFT).first(),
        unserved=Paginator(unserved, _ENTRIES_SHOWN).get_page(request.GET.get("page")),
        closed=Paginator(closed, _ENTRIES_SHOWN).page(1),
        breaches=Paginator(plan.findings["breaches"], _ENTRIES_SHOWN).page(1),
        tight=Paginator(tight.order_by("route__number", "number"), _ENTRIES_SHOWN).page(1),
        has_deadlines=any(route.on_time_chance is not None for route in routes),
        pauses=_pauses(routes),
        unreachable=_UNREACHABLE,
        of_stops=FAULTS,
    )


@never_cache
def stops(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    plan = get_finished_plan(request, area_id, plan_id)
    context = _asked_stops(request, plan, list(plan.routes.all()))
    return plan_page(request, plan.area, "result/stops", plan=plan, **context)


def rounds(request: HttpRequest, area_id: int, plan_id: int) -> HttpResponse:
    """For the page's map and timeline."""
    plan = get_finished_plan(request, area_id, plan_id)
    key = "rounds", plan.pk, plan.created_at, plan.edits, plan.cost, plan.area.units
    return kept_json(request, key, lambda: rounds_data(plan, plan.outcome()))


def _asked_stops(request: HttpRequest, plan: Plan, routes: list[Route]) -> dict[str, Any]:
    """A round is asked for by its number, or by its van's name where a move may renumber it."""
    number, name = asked_number(request, "van"), request.GET.get("named")
    only = next((route for route in routes if route.number == number or route.van == name), None)
    of_depot = [route for route in routes if route.depot == request.GET.get("depot")]
    return stop_list(plan, of_depot or routes, only, asked_number(request, "stop") or 1)


def _headlines(plan: Plan, routes: list[Route], depots: dict[str, dict]) -> list[dict[str, Any]]:
    """The figures of the whole plan, and then those of each depot."""
    whole = {"paid_seconds": plan.paid_seconds, "on_time_share": plan.on_time_share}
    found = []
    for name, own in {"": plan.findings["summary"] | whole, **depots}.items():
        lengths = (route.duration_seconds for route in routes if name in ("", route.depot))
        due = own["served"] + own["unserved"]
        found.append(own | {"depot": name, "due": due, "longest": max(lengths, default=0)})
    return found


def _pauses(routes: list[Route]) -> list[tuple[str, str]]:
    """For the timeline's key: the kinds that these rounds have."""
    calls = {call["between_shifts"] for route in routes for call in route.depot_calls}
    kinds = [
        ("break", "Break", any(route.breaks for route in routes)),
        ("call", "Unloading", False in calls),
        ("rest", "Off duty", True in calls),
    ]
    return [(kind, words) for kind, words, is_there in kinds if is_there]


def _use(plan: Plan) -> dict[str, Any]:
    """The days of the week on which the plan is driven, and those for which it is offered."""
    used = set(PlanInUse.objects.filter(plan=plan).values_list("day", flat=True))
    days = planning.DAYS.items()
    return {
        "used_on": [name for day, name in days if day in used],
        "usable_on": [
            (day, name)
            for day, name in days
            if day not in used and plan.day in ("", day) and not plan.area.live_id
        ],
    }


def _steps(plan: Plan) -> dict[str, str | None]:
    """The words for the changes that Undo and Redo would act on."""
    return {
        name: DraftStep.next_of(plan, undone).values_list("words", flat=True).first()
        for name, undone in (("undo", False), ("redo", True))
        if plan.is_draft
    }
