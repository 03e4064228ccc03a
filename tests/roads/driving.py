"""Short ways to ask where a van stops and how it drives."""

from routing_app.roads import Graph, drive
from routing_app.roads.graph import Standing
from routing_app.roads.pickups.boxes import PickupFinder


def everywhere(graph):
    """A finder that counts every lane, even one that leads nowhere."""
    return PickupFinder(graph, set(graph.part.tolist()))


def on_lane(graph, town, lane, share=0.5):
    """The halt on the centre line between two nodes, heading from the first to the second."""
    (south, west), (north, east) = town.at(lane[0]), town.at(lane[1])
    stands = everywhere(graph).find(south + share * (north - south), west + share * (east - west))
    halts = [Standing((place,), (place,)) for place in stands.places]
    places = [s.leaving[0] for s in halts if town.letters(drive(graph, s, s).nodes) == lane]
    assert places, f"no van can stand on {lane}"
    return Standing(tuple(places), (min(places),))


def way(town, folder, start, end, driving_side="right", **rules):
    """The nodes driven from one lane to another, or None if there is no way."""
    graph = Graph(town.network(folder, driving_side), **rules)
    try:
        found = drive(graph, on_lane(graph, town, start), on_lane(graph, town, end))
    except ValueError:
        return None
    return town.letters(found.nodes)


def seconds(town, folder, start, end, driving_side="right", **rules):
    graph = Graph(town.network(folder, driving_side), **rules)
    return drive(graph, on_lane(graph, town, start), on_lane(graph, town, end)).seconds
