"""Proposals for the tests that need one to be there."""

from dataclasses import asdict

from routing_app.models import Proposal
from routing_app.planning import Plan
from routing_app.review import Policy
from routing_app.review.times.retiming import Choice, Retiming


def make_proposal(area):
    """A finished proposal whose only choice changes nothing."""
    policy = Policy(9 * 3600, 17 * 3600)
    today = Choice({}, Plan("right", (), (), ()))
    result = Retiming.of([], policy, "cost", [today], []).to_json()
    proposal = Proposal(area=area, name="Times", status="done", result=result)
    proposal.policy = asdict(policy)
    proposal.freeze_inputs()
    proposal.save()
    return proposal
