"""Asking for proposals."""
