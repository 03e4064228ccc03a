"""From the engine's problem to a schedule for each van: by search, or in a given order."""
