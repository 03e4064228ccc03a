"""From boxes, vans and roads to the engine's problem."""
