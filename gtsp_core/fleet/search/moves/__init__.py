"""The ways in which the search changes routes."""
