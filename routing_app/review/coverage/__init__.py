"""Homes, and the share of them that has a box nearby."""
