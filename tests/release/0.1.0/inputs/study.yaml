# A made-up creek with every stage, as small as each allows. It has no `format`, so it means 1.
name: creek
seed: 3
start: 2015-01-01
end: 2016-01-01
hydro:
  mesh: {file: creek.14, crs: "EPSG:4326"}
  time_step_s: 3600
  open_boundary:
    tide: {constituents: {M2: {amplitude_m: 0.3, phase_deg: 0}}}
    salinity: {file: sea.csv}
    temperature: &seasons [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]
    tss: 10
    oxygen: 8
  rivers:
    - {name: head, position: [-76.29, 37.804], discharge_m3_s: 0.2, temperature: *seasons, oxygen: 8}
  wind: {speed_m_s: 3, from_deg: 200}
  heat_exchange: {equilibrium_temperature: *seasons}
  initial: {salinity: 18, temperature: 6, tss: 10, oxygen: 10}
  output:
    currents_months: [6]
    currents_every_s: 7200
    stations: {positions: {Pier: [-76.33, 37.804]}, every_s: 21600}
observations:
  samples: [{file: gauge.csv, datum_m: 0}]
reefs: {file: reefs.geojson}
particles:
  compare: [{file: plugin.py, constants: {SPEED_MM_S: 0.5}}]
  releases: [2015-06-05, 2015-06-15]
  larvae_per_reef: 20
  replicates: 2
  competent_day: 2
  last_day: 4
  time_step_s: 600
  water: {food_mg_l: 1}
  tracks: {larvae: 4, every_s: 21600}
population:
  years: 2
  replicates: 2
  water: {chlorophyll: 9}
  scenarios:
    closed: {high_relief: all}
    fished: {rotation: [[Lower], [Upper]]}
uncertainty: {draws: 20}
design: {budget: {reefs: 1}, rotation_years: [1, 2], searches: 1, tries: 20}
sensitivity:
  samples: 4
  replicates: 1
  ranges:
    population.agents.mortality.scale: [0.4, 0.8]
    population.shell.half_life_years: [2, 10]
experiment:
  variants:
    energy: {population.model: energy_flow}
