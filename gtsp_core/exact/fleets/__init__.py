"""Lower bounds for fleets."""
