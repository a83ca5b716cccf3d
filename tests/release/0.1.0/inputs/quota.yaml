criterion: reef-mass
interval: {resamples: 100}
stations:
  Cove: {multiplier: 0.5}
