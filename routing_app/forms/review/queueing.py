"""What the forms of every kind of proposal share."""

from typing import Any

from django import forms
from django.db import transaction

from routing_app.forms.plans.queueing import DayForm, SearchForm
from routing_app.models import Proposal
from routing_app.tasks.review import make_proposal

MAX_PENDING = 5  # In one area.


class ProposalForm(SearchForm, DayForm):
    """A kind of proposal sets `kind`, adds its fields, and turns them into a `policy`."""

    kind: Proposal.Kind

    objective = forms.ChoiceField(
        label="Aim",
        choices={"cost": "Lowest cost", "vehicles": "Fewest vans, and then the lowest cost"},
        initial="cost",
        required=False,
        widget=forms.RadioSelect,
    )

    def clean_objective(self) -> str:
        return self.cleaned_data["objective"] or "cost"

    def policy(self) -> dict[str, Any]:
        raise NotImplementedError

    def clean(self) -> None:
        super().clean()
        if self.area.proposals.filter(status__in=Proposal.PENDING).count() >= MAX_PENDING:
            raise forms.ValidationError(
                f"This area has {MAX_PENDING} proposals waiting or running, which is the limit. "
                "Wait for one to finish, or cancel one.",
                code="too_many_plans",
            )

    @transaction.atomic
    def save(self) -> Proposal:
        """Freeze the area and queue the proposal. If the very same is pending, return that."""
        proposal = Proposal(area=self.area, kind=self.kind, **self.search_options())
        proposal.policy, proposal.created_by = self.policy(), self.user
        self.freeze(proposal)
        pending = self.area.proposals.filter(status__in=Proposal.PENDING)
        for earlier in pending.filter(revision=proposal.revision, created_by=self.user):
            if _question(earlier) == _question(proposal):
                return earlier
        number = self.area.proposals.count() + 1
        proposal.name = self.cleaned_data["name"] or f"{self.kind.label}, proposal {number}"
        proposal.save()
        make_proposal.enqueue(proposal.pk)
        return proposal


def _question(proposal: Proposal) -> list[Any]:
    names = "day objective lateness_minutes start_time time_limit traffic margin_minutes"
    return [proposal.kind, proposal.policy, *(getattr(proposal, name) for name in names.split())]
