"""Reading maps, and keeping compiled ones."""

import bz2
import gzip
import random
from xml.etree import ElementTree

import numpy as np
import osmium
import pytest

from routing_app.roads import InputError, Network, load_network, read_network, save_network
from routing_app.roads import storage as storage_module
from tests.drawing import Drawing

TOWN = Drawing(
    """
    a---b---c
      p |
        d---e
    """,
    {"ab": "name=Åkerö", "bc": "oneway=-1", "bd": "maxheight=2", "de": "access=no"},
    nodes={"p": "amenity=post_box ref=7", "d": "barrier=gate"},
    restrictions=["no_right_turn ab b bd", "no_left_turn ab b bZ"],
)


def contents(network):
    values = {name: getattr(network, name) for name in Network.__dataclass_fields__}
    return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in values.items()}


def test_what_is_read(tmp_path):
    """A network has the map's boxes, its roads with their names, and a count of faults."""
    network = TOWN.network(tmp_path)
    (box,) = network.post_boxes
    assert (box.osm_id, (box.lat, box.lon), box.tags["ref"]) == (ord("p"), TOWN.at("p"), "7")
    assert (len(network.restrictions), network.broken_restrictions) == (1, (2,))
    ends = [[tuple(point) for point in pair] for pair in network.node_points[network.stretch_ends]]
    assert ends == [[TOWN.at(letter) for letter in road] for road in ("ab", "bc", "bd", "de")]
    assert [network.street(stretch) for stretch in range(4)] == ["Åkerö", "", "", ""]


def test_all_formats_agree(tmp_path):
    """XML, gzip, bzip2 and PBF files of one map give the same network."""
    plain = TOWN.write(tmp_path / "town.osm")
    (tmp_path / "town.OSM.GZ").write_bytes(gzip.compress(plain.read_bytes()))
    (tmp_path / "town.osm.bz2").write_bytes(bz2.compress(plain.read_bytes()))
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        osmium.apply(plain, writer)
    for name in ("town.OSM.GZ", "town.osm.bz2", "town.osm.pbf"):
        assert contents(read_network(tmp_path / name)) == contents(read_network(plain))


def test_objects_in_any_order(tmp_path):
    """Ways may come before their nodes, and nodes in falling order, as some downloads have them."""
    root = ElementTree.fromstring(TOWN.xml())
    root[:] = root.findall("relation") + root.findall("way") + root.findall("node")[::-1]
    ElementTree.ElementTree(root).write(tmp_path / "shuffled.osm", "utf-8")
    assert contents(read_network(tmp_path / "shuffled.osm")) == contents(TOWN.network(tmp_path))


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("gone.osm", None, "no such map file"),
        ("town.shp", "", "must be a .osm.pbf"),
        ("empty.osm.pbf", "", "cannot be read"),
        ("text.osm.pbf", "not a map at all", "cannot be read"),
        ("text.osm.bz2", "not a map at all", "cannot be read"),
        ("page.osm", "<html></html>", "cannot be read"),
        ("cut.osm", TOWN.xml()[:400], "cannot be read"),
        ("degrees.osm", TOWN.xml().replace('lat="45.0"', 'lat="north"'), "cannot be read"),
        ("bare.osm", '<osm version="0.6"/>', "no road"),
        ("park.osm", Drawing("a-b", {"ab": "highway=pedestrian"}).xml(), "no road"),
        ("ways.osm", Drawing("a-b", "YZ").xml(), "no road"),
    ],
    ids=lambda value: str(value)[:14],
)
def test_bad_maps(tmp_path, name, content, complaint):
    """A bad map is refused with its name and the cause."""
    if content is not None:
        (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"{name}.*{complaint}"):
        read_network(tmp_path / name)


def test_bad_driving_side(tmp_path):
    """Only left and right are driving sides."""
    with pytest.raises(InputError, match="'left' or 'right', not 'middle'"):
        TOWN.network(tmp_path, "middle")


def test_saved_network_loads_unchanged(tmp_path):
    """All of a network survives saving, under exactly the name given, tags for later rules too."""
    network = TOWN.network(tmp_path, "left")
    save_network(network, tmp_path / "maps" / "town")
    loaded = load_network(tmp_path / "maps" / "town")
    assert [path.name for path in (tmp_path / "maps").iterdir()] == ["town"]
    assert contents(loaded) == contents(network)
    assert {"highway": "residential", "maxheight": "2"} in loaded.way_tag_sets


def test_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    """A save that fails halfway leaves the earlier file whole, and nothing else behind."""
    network, path = TOWN.network(tmp_path), tmp_path / "maps" / "town.npz"
    save_network(network, path)

    def fill_the_disk(file, **arrays):
        file.write(b"half")
        raise OSError("No space left")

    monkeypatch.setattr(np, "savez", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        save_network(network, path)
    assert list(path.parent.iterdir()) == [path]
    assert contents(load_network(path)) == contents(network)


def test_damage_is_reported(tmp_path):
    """A cut or altered file is refused, unless the change missed everything that is read."""
    network, path = TOWN.network(tmp_path), tmp_path / "town.npz"
    save_network(network, path)
    whole, refused = path.read_bytes(), 0
    for at in [0, *random.Random(1).sample(range(len(whole)), 150)]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            try:
                assert contents(load_network(path)) == contents(network)
            except InputError as error:
                refused += "town.npz is damaged" in str(error)
    assert refused > 250


def test_missing_or_outdated_file(tmp_path, monkeypatch):
    """A compiled map that is gone, or has another format, asks for a new import."""
    with pytest.raises(InputError, match=r"is missing\. Import"):
        load_network(tmp_path / "town.npz")
    save_network(TOWN.network(tmp_path), tmp_path / "town.npz")
    monkeypatch.setattr(storage_module, "FORMAT", storage_module.FORMAT + 1)
    with pytest.raises(InputError, match="another version"):
        load_network(tmp_path / "town.npz")
