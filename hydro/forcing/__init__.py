"""Reading and sampling what drives the water: tides, gauges, rivers and weather."""
