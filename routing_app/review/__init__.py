"""New posted times: a policy in, and real plans on the proposed times out."""

from routing_app.review.policy import Policy
from routing_app.review.proposing import propose_times
from routing_app.review.retiming import Choice, Retiming, export_labels

__all__ = ["Choice", "Policy", "Retiming", "export_labels", "propose_times"]
