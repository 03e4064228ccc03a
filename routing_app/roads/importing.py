"""From an OSM file to a network."""

from pathlib import Path

from routing_app.roads.network import Network


def read_network(path: str | Path, driving_side: str = "right") -> Network:
    """Compile a .osm.pbf, .osm, .osm.gz or .osm.bz2 file. Raises InputError for a bad one."""
    raise NotImplementedError
