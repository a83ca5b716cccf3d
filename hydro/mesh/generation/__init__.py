"""From a shoreline to a graded mesh with depths."""
