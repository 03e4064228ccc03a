"""The forms that queue a plan, and those that change one by hand."""
