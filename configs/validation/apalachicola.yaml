# Plots of planted rock in Apalachicola Bay, Florida, after its fishery collapsed. The state's
# quadrats are fitted up to 2020, and 2021 and 2022 are held out. It needs SPATFALL_DATA.
format: 2
name: apalachicola
title: Apalachicola Bay's restored reefs, 2015 to 2022
assumptions:
  - The plots' areas and positions are not known. Each is assumed to be a hectare and a close
    neighbour of every other, so only densities mean anything.
  - A quadrat is assumed to be 0.25 m², and all of its weight to be cultch. Rock and shell share one
    fitted half-life, which counts burial too.
  - The water is the monthly mean at two sondes, which hides short freshets. Dry Bar's is assumed
    for the western bars and Cat Point's for the rest. Missing months, among them July 2019 to July
    2020 at Dry Bar, take the usual value. The file's values for 2021 are the same at both.
  - No larvae are tracked. The plots' own are assumed to mix in one pool, and a fitted supply from
    the bay's other bars to set on 27 September.
  - No harvest is assumed, though the fishery was open until 2020.
  - The plots of FWC-2021 are assumed to have been built in May 2021, with the 18 kg of rock a m²
    that was first found on plots of the same dose. Other plots start from their first survey.
  - Only the plots of rock are fitted. That design, and the supply from outside, were chosen by
    forecasting 2019 and 2020 from the years before. The plots of shell (NFWF-1), which were last
    sampled in 2019, only add their larvae.

surveys:
  file: ${SPATFALL_DATA}/florida/panhandle_quadrats_2015_2022.csv
  rows: {Bay: Apalachicola, Bottom: Rock}
  reef_column: [Site, Project, Cultch]
  gear_m2: 0.25  # assumed
  size_groups_mm: {Legal: [75]}
  sample_weight: cultch
  layout:
    ignore: [Quadrat]  # its numbers repeat within a plot and day
    columns: {sample_kg: Weight_kg}
    codes: {Weight_kg: {-999: NA}}

fit:
  until: 2020
  draws: 60
  settings:
    population.lengths.growth_per_year: [0.19, 0.65]  # the cages, less selection and as measured
    population.shell.half_life_years: [1, 10]
    population.recruitment.outside_spat_per_m2: {times: [0.03, 30]}

population:
  model: lengths
  preset: literature  # the gulf preset draws on this study
  lengths:  # from south Florida's cages and shell strings: benchmarks/validation/florida_rates.py
    growth_optimum_c: 23.5
    spawning_temperature_c: 25.7
  recruitment: {outside_spat_per_m2: 100, outside_day: 270}  # the fit scales the first
  market_length_mm: 75
  years: 5
  connectivity: apalachicola-pool.csv
  history: {file: apalachicola-history.csv}
  water:
    salinity: &cat_point
      file: ${SPATFALL_DATA}/florida/apalachicola_monthly_2002_2024.csv
      station: Cat Point
      fill: climatology
    temperature: *cat_point
    at_reefs:
      8 Mile GEBF-5007 300: &west
        salinity: &dry_bar {<<: *cat_point, station: Dry Bar}
        temperature: *dry_bar
      9 Mile B GEBF-5007 300: *west
      Bayou Flats NRDA-4044 200: *west
      Cabbage Lumps NRDA-4044 200: *west
      Cabbage Top GEBF-5007 300: *west
      Cabbage Top NRDA-4044 200: *west
      Dry Bar NFWF-1 0: *west
      Dry Bar NFWF-1 100: *west
      Dry Bar NFWF-1 200: *west
      Dry Bar NFWF-1 300: *west
      Dry Bar NFWF-1 400: *west
      Dry Bar NRDA-4044 200: *west
      Eleven Mile NRDA-4044 200: *west
      Green Point NRDA-4044 200: *west
      King 9 Mile GEBF-5007 300: *west
      Little Gully NRDA-4044 200: *west
      North Spur GEBF-5007 300: *west
      North Spur NRDA-4044 200: *west
      Redfish Creek NRDA-4044 200: *west
    first_year: 2015
    last_year: 2022
  reef_areas_m2:  # assumed. A name is the bar, the project, and the cubic yards planted on an acre
    8 Mile GEBF-5007 300: 10000
    9 Mile B GEBF-5007 300: 10000
    Bayou Flats NRDA-4044 200: 10000
    Bulkhead GEBF-5007 300: 10000
    Bulkhead NFWF-1 0: 10000
    Bulkhead NFWF-1 100: 10000
    Bulkhead NFWF-1 200: 10000
    Bulkhead NFWF-1 300: 10000
    Bulkhead NFWF-1 400: 10000
    Cabbage Lumps NRDA-4044 200: 10000
    Cabbage Top GEBF-5007 300: 10000
    Cabbage Top NRDA-4044 200: 10000
    Cat Point FWC-2021 300: 10000
    Cat Point GEBF-5007 300: 10000
    Cat Point NRDA-4044 200: 10000
    Cat Point Spur GEBF-5007 300: 10000
    Dry Bar NFWF-1 0: 10000
    Dry Bar NFWF-1 100: 10000
    Dry Bar NFWF-1 200: 10000
    Dry Bar NFWF-1 300: 10000
    Dry Bar NFWF-1 400: 10000
    Dry Bar NRDA-4044 200: 10000
    East Hole GEBF-5007 300: 10000
    East Lumps FWC-2021 300: 10000
    Eleven Mile NRDA-4044 200: 10000
    Green Point NRDA-4044 200: 10000
    Hotel Bar GEBF-5007 300: 10000
    Hotel Bar NFWF-1 0: 10000
    Hotel Bar NFWF-1 100: 10000
    Hotel Bar NFWF-1 200: 10000
    Hotel Bar NFWF-1 300: 10000
    Hotel Bar NFWF-1 400: 10000
    Hotel Bar NRDA-4044 200: 10000
    King 9 Mile GEBF-5007 300: 10000
    Lighthouse Bar FWC-2021 300: 10000
    Lighthouse Bar NRDA-4044 200: 10000
    Little Gully NRDA-4044 200: 10000
    Monkeys Elbow GEBF-5007 300: 10000
    Normans Bar NRDA-4044 200: 10000
    North Spur GEBF-5007 300: 10000
    North Spur NRDA-4044 200: 10000
    Peanut Ridge GEBF-5007 300: 10000
    Redfish Creek NRDA-4044 200: 10000
  scenarios:
    closed: {title: No harvest}
