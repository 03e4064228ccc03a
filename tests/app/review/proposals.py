"""Proposals for the tests that need one to be there."""

from routing_app.models import Proposal


def make_proposal(area):
    """A finished proposal whose only choice changes nothing."""
    result = {"summary": "Nothing.", "recommended": 0, "choices": [{"edits": {}, "changes": []}]}
    proposal = Proposal(area=area, name="Times", kind="times", status="done", result=result)
    proposal.freeze_inputs()
    proposal.save()
    return proposal
