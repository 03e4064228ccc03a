"""A stored plan: its job, its frozen inputs and its rounds."""
