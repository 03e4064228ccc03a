"""The job that makes a proposal."""

from collections.abc import Callable
from typing import Any

from django_tasks import task

from routing_app.models import Proposal
from routing_app.planning import Watch
from routing_app.review.times import Policy, propose_times
from routing_app.roads import Network
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import watched


def _retime(proposal: Proposal, network: Network, watch: Watch) -> dict[str, Any]:
    inputs = proposal.frozen()
    policy, options = Policy(**proposal.policy), proposal.options(inputs)
    return propose_times(network, inputs.boxes, inputs.vans, policy, options, watch).to_json()


# For each kind, what gives its result. None of them may use the database.
_WORK: dict[str, Callable[[Proposal, Network, Watch], dict[str, Any]]] = {
    Proposal.Kind.TIMES: _retime,
}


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
