"""What every other package stands on: errors, units, times, settings and compiled code."""
