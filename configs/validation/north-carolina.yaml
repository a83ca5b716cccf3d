# North Carolina's oyster sanctuaries in Pamlico Sound. The state's diver surveys are fitted up to
# 2023, and 2024 and 2025 are held out. It needs SPATFALL_DATA.
format: 2
name: north-carolina
title: Pamlico Sound's sanctuaries, 2019 to 2025
assumptions:
  - A sanctuary's area is that of its permit, which its rock does not fill, so only densities mean
    anything. Counts by eye, on reef balls and the like, are left out.
  - The rock is not weighed. It is assumed to offer as much as 50 kg of shell a m², with a half-life
    of 30 years. Four sanctuaries are built in the year of their first rock, all at once.
  - The only water is one reading each summer. A sanctuary is assumed to keep its mean salinity at
    all times. The temperature is assumed, and agrees with those readings from May to September.
  - No larvae are tracked. They are assumed to mix in one pool, and to reach each sanctuary by its
    area. The Sound's wild reefs are left out.
  - The divers are assumed to miss spat under 10 mm. That, the steady salinity and the fitting of
    the spawning temperature were chosen by forecasting 2022 and 2023 from the years before.

reefs:
  file: ${SPATFALL_DATA}/pamlico/sanctuaries/permit_boundaries.shp
  name_field: OS_Name

surveys:
  file: ${SPATFALL_DATA}/pamlico/sanctuaries/2019-2025_oyster_densities.csv
  rows: {Collection.Method: Extraction}
  reef_column: OS_Name
  counts_per_m2: true
  gear_m2: 0.25  # as the survey's own account of its method gives
  size_groups_mm: {spat: [10, 25]}  # assumed
  layout: {columns: {date: SID}}

fit:
  until: 2023
  draws: 60
  settings: {population.lengths.spawning_temperature_c: [21, 30]}

population:
  model: lengths
  preset: chesapeake
  years: 5
  connectivity: north-carolina-pool.csv
  history: {file: north-carolina-history.csv}
  shell: {cultch_kg_m2: 50, half_life_years: 30}  # assumed
  water:
    temperature: [8, 9, 12, 17, 22, 26.5, 28.5, 27.5, 24.5, 20, 14, 10]  # assumed
    salinity: 19.6  # the sanctuaries' mean, for those without readings
    at_reefs:  # the survey's readings at the bed, 2019 to 2023, less each summer's departure
      Cedar Island: {salinity: 20.4}
      Crab Hole: {salinity: 24.1}
      Croatan Sound: {salinity: 18.0}
      Deep Bay: {salinity: 17.8}
      Gibbs Shoal: {salinity: 22.7}
      Little Creek: {salinity: 18.8}
      Middle Bay: {salinity: 19.2}
      Neuse River: {salinity: 15.1}
      Pea Island: {salinity: 21.1}
      Raccoon Island: {salinity: 17.3}
      Swan Island: {salinity: 18.5}
      West Bay: {salinity: 19.7}
      West Bluff: {salinity: 22.1}
    first_year: 2019
    last_year: 2025
  scenarios:
    closed: {title: No harvest}
