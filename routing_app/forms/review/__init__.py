"""The forms of the Review tab."""
