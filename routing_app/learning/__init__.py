"""Learns times by the hour, times to empty and luck from records. `learner.py` has the steps."""
