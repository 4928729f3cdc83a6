"""A region's .osm.pbf, read once into an index of its names and its background."""
