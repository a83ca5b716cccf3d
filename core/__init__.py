"""The base of every other package: errors, units, times, settings and compiled code."""
