"""The job that makes a proposal."""

from collections.abc import Callable
from typing import Any

from django_tasks import task

from routing_app.models import Proposal
from routing_app.planning import Watch
from routing_app.roads import Network
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import watched

# For each kind, what gives its result. None of them may use the database.
_WORK: dict[str, Callable[[Proposal, Network, Watch], dict[str, Any]]] = {}


@task
def make_proposal(proposal_id: int) -> None:
    """Work from the proposal's own copy of the boxes and vans."""
    whole = Proposal.objects.defer(None).select_related("traffic_profile", "road_map")
    proposal = whole.filter(pk=proposal_id).first()
    if proposal is None or not proposal.claim():
        return
    with failures_recorded(proposal):
        proposal.report("Loading the map", 0)
        network, work = proposal.road_map.network(), _WORK[proposal.kind]
        result = watched(proposal, lambda watch: work(proposal, network, watch))
        proposal.finish(result=result, summary=result["summary"])
