"""Forms: they validate what was typed or uploaded, and save it."""
