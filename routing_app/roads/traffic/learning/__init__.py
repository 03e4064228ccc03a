"""Fits a traffic profile to GPS tracks, or to drives that were timed."""

from routing_app.roads.traffic.learning.learner import ObservedDrive, learn_traffic
from routing_app.roads.traffic.learning.tracks import Track

__all__ = ["ObservedDrive", "Track", "learn_traffic"]
