"""A compiled network on disk."""

from pathlib import Path

from routing_app.roads.network import Network


def save_network(network: Network, path: str | Path) -> None:
    """Write `network` to exactly `path` (an .npz archive), whole or not at all."""
    raise NotImplementedError


def load_network(path: str | Path) -> Network:
    """Raises InputError if the file is missing, damaged or from another version: read the map."""
    raise NotImplementedError
