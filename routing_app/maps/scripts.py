"""The drawing's modules as one plain script, for pages that cannot import them."""

import re
from importlib.resources import files

_FOLDER = "postround/maps/drawing"
_STATIC = files("routing_app") / "static"
_PAINTERS = ("style", "shapes", "ground", "labels", "rounds")

# Under the static address: all that a page needs for `paintPicture`.
PICTURE_SCRIPTS = tuple(f"{_FOLDER}/{name}.js" for name in (*_PAINTERS, "picture"))


def drawing_file(name: str) -> str:
    return (_STATIC / _FOLDER / name).read_text("utf-8")


def saved_map_script() -> str:
    """It defines showPlan(map, tiles). The modules share one scope, so their names must differ."""
    names = (*_PAINTERS, "layers", "cards", "plan", "saved")
    text = "\n".join(drawing_file(f"{name}.js") for name in names)
    return "{\n" + re.sub(r"^(import .*\n|export )", "", text, flags=re.MULTILINE) + "}\n"
