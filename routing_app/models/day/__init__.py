"""Running the day: the plans in use, who drives them, and what was done."""
