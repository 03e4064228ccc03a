"""Running the day: what is due on a date, recording what was done, and learning from it."""
