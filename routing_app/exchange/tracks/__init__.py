"""GPS tracks from GPX files and from the tables that telematics systems export."""

from routing_app.exchange.tracks.reading import MAX_TRACK_BYTES, read_tracks

__all__ = ["MAX_TRACK_BYTES", "read_tracks"]
