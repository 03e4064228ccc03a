"""Prints, as JSON, all that programs can rely on: names, parameters, flags, addresses and jobs.

To record a release, run `python tests/released/surface.py > tests/released/VERSION.json`.
"""

import dataclasses
import inspect
import io
import json
import os
import re
import tempfile
from contextlib import redirect_stdout, suppress
from importlib import import_module

PACKAGES = (
    "gtsp_core",
    "gtsp_core.formats",
    "routing_app.exchange",
    "routing_app.planning",
    "routing_app.roads",
)
OTHER_NAMES = (
    "gtsp_core.fleet_scoring.score_fleet",
    "gtsp_core.transforms.general.at_least_once",
    "gtsp_core.transforms.general.exactly_once",
    "gtsp_core.transforms.nodeset.to_nodesets",
    "gtsp_core.transforms.noon_bean.to_atsp",
    "gtsp_core.transforms.noon_bean.to_clustered_tsp",
    "routing_app.models.road_map._stored_name",  # The first migration imports it.
)
# The manual of release 0.1 named these.
MODULES = {
    "gtsp_core": "cli compiling exact fleet fleet_problem fleet_reasons fleet_scoring methods "
    "methods_for_fleets other_forms problem proving run search solve transforms",
    "routing_app": "admin api.answers cli demo exchange.limits forms.desk management models.box "
    "models.plan plan_command planning.inputs planning.moving roads.access roads.downloading "
    "roads.limits roads.speeds roads.tags settings tasks.recovery views.access",
}


def parameters(function):
    """As `name`, `name=` if it has a default, and after a `*` if it is by keyword only."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # A plain exception.
        return []
    return [
        "*" * (one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD, one.VAR_POSITIONAL))
        + one.name
        + "=" * (one.default is not one.empty or one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL))
        for one in found
    ]


def describe(name, value):
    yield name, " ".join(parameters(value)) if callable(value) else ""
    if inspect.isclass(value):
        members = {member for kind in value.__mro__ if is_ours(kind) for member in vars(kind)}
        if dataclasses.is_dataclass(value):
            members |= {field.name for field in dataclasses.fields(value)}
        for member in sorted(one for one in members if not one.startswith("_")):
            found = getattr(value, member, None)
            yield f"{name}.{member}", " ".join(parameters(found)) if callable(found) else ""


def is_ours(kind):
    return kind.__module__.startswith(("gtsp_core", "routing_app"))


def names():
    exported = [f"{one}.{name}" for one in PACKAGES for name in import_module(one).__all__]
    for path in (*exported, *OTHER_NAMES):
        module, _, name = path.rpartition(".")
        yield from describe(path, getattr(import_module(module), name))


def modules():
    paths = [f"{root}.{name}" for root, inside in MODULES.items() for name in inside.split()]
    return [path for path in paths if import_module(path)]


def flags():
    for package, program in ("gtsp_core", "gtsp"), ("routing_app", "postround"):
        main = import_module(f"{package}.cli").main
        listed = help_of(main)
        braces = re.search(r"\{([\w,-]+)\}", listed)
        commands = braces[1].split(",") if braces else re.findall(r"^ +([a-z-]+)  ", listed, re.M)
        for command in commands:
            found = re.findall(r"(?<![\w-])--[a-z][\w-]*", help_of(main, command))
            yield from (f"{program} {command} {flag}" for flag in found)


def help_of(main, *command):
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main([*command, "--help"])
    return printed.getvalue()


def addresses(patterns, prefix=""):
    for entry in patterns:
        address = prefix + re.sub(r"<(\w+:)?\w+>", "<>", str(entry.pattern))
        if not hasattr(entry, "url_patterns"):
            yield address
        elif address != "admin/":
            yield from addresses(entry.url_patterns, address)


def api_routes():
    from routing_app.api.v1 import api

    schema = api.get_openapi_schema()
    for path, methods in schema["paths"].items():
        yield from (f"{method.upper()} {path}" for method in methods)
    for name, shape in schema["components"]["schemas"].items():
        yield from (f"{name}.{key}" for key in shape.get("properties", ()))


def jobs():
    """A queued job names its function by this path."""
    for value in vars(import_module("routing_app.tasks")).values():
        if hasattr(value, "enqueue"):
            yield value.module_path, " ".join(parameters(value.func))


def surface():
    import django
    from django.urls import get_resolver

    django.setup()
    return {
        "names": dict(names()) | dict(jobs()),
        "modules": modules(),
        "flags": sorted(set(flags())),
        "addresses": sorted(set(addresses(get_resolver().url_patterns))),
        "api": sorted(api_routes()),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(POSTROUND_HOME=home, DATABASE_URL="", COLUMNS="200")
        os.environ["DJANGO_SETTINGS_MODULE"] = "routing_app.settings"
        print(json.dumps(surface(), indent=0))
