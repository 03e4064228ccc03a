"""Forms: they validate what was typed or uploaded, and save it."""

from gtsp_core.moved import keep_importable
from routing_app.forms.boxes import desk  # noqa: F401

keep_importable(__name__, desk="boxes.desk")
