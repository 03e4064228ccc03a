"""Proposals for the network: new posted times, and the boxes that a town needs."""
