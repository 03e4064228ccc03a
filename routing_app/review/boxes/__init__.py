"""Which boxes can go, and where new ones should stand, under a rule of coverage."""
