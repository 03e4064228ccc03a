"""Changes to many things at once: scenarios, and what History can undo."""
