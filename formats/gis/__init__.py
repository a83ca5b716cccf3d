"""Coordinate systems, GIS files, and the reefs that they hold."""
