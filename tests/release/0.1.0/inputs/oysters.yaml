# Oysters alone, on the connectivity that the creek's run wrote.
name: oysters
reefs: {file: reefs.geojson}
population:
  connectivity: out/creek/particles/connectivity.nc
  years: 2
  replicates: 2
  water: {salinity: 15, temperature: 21}
  scenarios:
    closed: {high_relief: Upper}
    fished: {rotation: [all]}
uncertainty: false
sensitivity:
  method: sobol
  samples: 4
  replicates: 1
  ranges:
    population.agents.mortality.scale: [0.4, 0.8]
    population.shell.half_life_years: [2, 10]
