# The creek's larvae again, on the currents that its run wrote.
name: imported
seed: 3
start: 2015-06-02
end: 2015-06-22
hydro:
  import: out/creek/hydro/currents_2015-06.nc
reefs: {file: reefs.geojson}
particles:
  behaviour: passive
  releases: [2015-06-05]
  larvae_per_reef: 20
  replicates: 2
  competent_day: 2
  last_day: 4
  time_step_s: 600
  tracks: {larvae: 0}
