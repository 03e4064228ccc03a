"""What the papers' branch and bound methods share."""
