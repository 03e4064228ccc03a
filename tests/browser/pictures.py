"""Saves the manual's screenshots, when SAVE_PICTURES is set."""

import io
import os
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "docs" / "pictures"
COLOURS = 256  # Fewer make smaller files, but spoil the edges of text and the colours of rounds.


def picture(page, name, height):
    """Save the top of the page, in a window that is `height` pixels high."""
    if not os.environ.get("SAVE_PICTURES"):
        return
    from PIL import Image

    window = page.viewport_size
    page.set_viewport_size({"width": window["width"], "height": height})
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)  # Maps glide into place, and their roads fade in.
    page.evaluate("scrollTo(0, 0)")
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    small = shot.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(FOLDER / f"{name}.png", optimize=True)
    page.set_viewport_size(window)
