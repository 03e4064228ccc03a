"""Reviewing the network: its coverage, and proposals of posted times and of boxes."""

from routing_app.review.times.policy import Policy
from routing_app.review.times.proposing import propose_times
from routing_app.review.times.retiming import export_labels

__all__ = ["Policy", "export_labels", "propose_times"]
