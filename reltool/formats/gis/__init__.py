"""Reads networks from GIS lines and points, and writes results as GeoJSON."""
