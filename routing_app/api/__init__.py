"""The JSON API. It saves through the pages' forms, so every rule is stated once."""
