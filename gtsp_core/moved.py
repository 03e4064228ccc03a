"""Keeps a module importable under the name that it had in an earlier release."""

import sys


def keep_importable(package: str, **present_names: str) -> None:
    """Each keyword is a former module of `package`, and its value an imported module there."""
    for former, present in present_names.items():
        module = sys.modules[f"{sys.modules[package].__name__}.{present}"]
        sys.modules[f"{package}.{former}"] = module
        setattr(sys.modules[package], former, module)
