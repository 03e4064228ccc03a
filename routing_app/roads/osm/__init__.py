"""From an OSM file, a download or an osmnx graph to a network."""
