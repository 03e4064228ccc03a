"""The job that makes a proposal."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django_tasks import task

from routing_app.models import Coverage, Proposal
from routing_app.planning import InputError
from routing_app.review import Policy, propose_times
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.boxes.proposing import propose_boxes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import watched


@task
def make_proposal(proposal_id: int) -> None:
    """Work from the proposal's own copy of the boxes, the vans and the rule."""
    whole = Proposal.objects.defer(None).select_related("traffic_profile", "road_map")
    proposal = whole.filter(pk=proposal_id).first()
    if proposal is None or not proposal.claim():
        return
    with failures_recorded(proposal):
        proposal.report("Loading the map", 0)
        propose = _work(proposal)
        result = watched(proposal, lambda watch: propose(watch=watch).to_json())
        proposal.finish(result=result, summary=result["summary"])


def _work(proposal: Proposal) -> Callable[..., Any]:
    """With all that it needs from the database."""
    inputs = proposal.frozen()
    day = proposal.road_map.network(), inputs.boxes, inputs.vans
    asked: dict[str, Any] = {"options": proposal.options(inputs), "survey": _survey(proposal)}
    if proposal.kind == Proposal.Kind.TIMES:
        return partial(propose_times, *day, policy=Policy(**proposal.policy), **asked)
    # Records name their box by its id, so a new box must not get that of a deleted one.
    area = proposal.area
    used = {
        ref for rows in (area.boxes, area.box_changes) for ref in rows.values_list("ref", flat=True)
    }
    return partial(propose_boxes, *day, policy=BoxPolicy(**proposal.policy), used_ids=used, **asked)


def _survey(proposal: Proposal) -> Survey | None:
    if proposal.rule is None:
        return None
    coverage = Coverage.of(proposal.area)
    if coverage.list_digest != proposal.list_digest:
        raise InputError("The homes were changed while this proposal waited. Make a new one.")
    return coverage.survey(proposal.road_map, Rule(**proposal.rule))
