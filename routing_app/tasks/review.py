"""The job that makes a proposal."""

from django_tasks import task

from routing_app.models import Proposal
from routing_app.review import Policy, propose_times
from routing_app.tasks.failures import failures_recorded
from routing_app.tasks.watching import watched


@task
def make_proposal(proposal_id: int) -> None:
    """Work from the proposal's own copy of the boxes and vans."""
    whole = Proposal.objects.defer(None).select_related("traffic_profile", "road_map")
    proposal = whole.filter(pk=proposal_id).first()
    if proposal is None or not proposal.claim():
        return
    with failures_recorded(proposal):
        proposal.report("Loading the map", 0)
        network, inputs = proposal.road_map.network(), proposal.frozen()
        asked = inputs.boxes, inputs.vans, Policy(**proposal.policy), proposal.options(inputs)
        result = watched(proposal, lambda watch: propose_times(network, *asked, watch)).to_json()
        proposal.finish(result=result, summary=result["summary"])
