"""The Postround web app and command line."""
