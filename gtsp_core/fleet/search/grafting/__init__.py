"""Improving a population of plans, by grafting routes of one into another."""
