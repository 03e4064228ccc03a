"""Why a box is left out, and which rules a round breaks, in a planner's words."""
