"""Mesh generation: from a shoreline to a graded mesh with depths."""
