# The whole experiment of Kjelland et al. (2015), at full size on the real shoreline.
# `make paper` runs it and sets the results beside the paper's. It needs SPATFALL_DATA.
name: great-wicomico
title: Great Wicomico River
assumptions:
  - The weather is assumed. It is that of Thomas Point in 2020, repeated, with computed sunlight and
    constant rain and evaporation. The mud and the bed's demand for oxygen are assumed too.
  - The open boundary is an assumed arc about 5 km off the mouth. Its tide is Windmill Point's,
    scaled to the range at the mouth; the phase is uncertain by about an hour.
  - The streams are not gauged. Their flow is the Choptank's, scaled by assumed drainage areas,
    at the Bay's temperature.
  - The reef outlines are from a third-party port of the paper's model and cover twice the area
    that was built. They are renumbered from upstream; the match to the paper is unconfirmed.
seed: 1
start: 2005-01-01
end: 2013-01-01

hydro:
  mesh:
    build:
      water: ${SPATFALL_DATA}/great-wicomico/great_wicomico_water_cbpseg.geojson
      open_boundary: [[-76.256, 37.842], [-76.240, 37.833], [-76.230, 37.818], [-76.228, 37.802],
                      [-76.235, 37.786], [-76.250, 37.774], [-76.272, 37.768], [-76.295, 37.767],
                      [-76.314, 37.770]]
      depth_rule: {shore_m: 1, deepest_m: 7.5, reach_m: 250}
      largest_edge_m: 335
      shore_edge_m: 40
      reef_edge_m: 40
      grading: 0.2
  segments: {count: 2, overlap_days: 120}
  friction: {manning_n: 0.02}
  dispersion_m2_s: 15  # assumed
  open_boundary:
    tide:
      file: ${SPATFALL_DATA}/chesapeake/gauges/8636580.json
      scale: 0.91
      delay_minutes: 70  # from NOAA's time offset for Great Wicomico River Light
    salinity: &bay
      file: ${SPATFALL_DATA}/great-wicomico/cb5_4_surface_1985_2016.csv
      column: salinity
      max_gap_days: 120
    temperature: &bay_temperature {<<: *bay, column: wtemp}
    tss: {<<: *bay, column: tss}
    oxygen: {<<: *bay, column: do}
  rivers:
    - &stream
      name: Bush Mill and Crabbe Mill streams
      position: [-76.436, 37.875]
      discharge_m3_s:
        file: ${SPATFALL_DATA}/great-wicomico/ChoptankRiverFlow.txt
        unit: m3/s
        fill: climatology  # it ends in September 2011
      gauge_drainage_km2: 293
      drainage_km2: 95
      temperature: *bay_temperature
    - {<<: *stream, name: Upper creeks, position: [-76.388, 37.843], drainage_km2: 30}
    - {<<: *stream, name: Middle creeks, position: [-76.346, 37.856], drainage_km2: 20}
    - {<<: *stream, name: Cockrell Creek, position: [-76.285, 37.848], drainage_km2: 10}
    - {<<: *stream, name: Mill Creek, position: [-76.350, 37.798], drainage_km2: 15}
  wind:
    speed_m_s: &weather
      file: ${SPATFALL_DATA}/agencies/tplm2h2020.txt
      fill: repeat
      max_gap_days: 1
    from_deg: *weather
  heat_exchange: {air_temperature: *weather, dew_point: *weather}
  rain_mm_day: 3.1
  evaporation_mm_day: 2.7
  initial: {salinity: 14, temperature: 7, tss: 7, oxygen: 11}

reefs:
  file: ${SPATFALL_DATA}/great-wicomico/great_wicomico_reef_vertices.csv
  name_field: reef
  rename: {9: 1, 10: 2, 8: 3, 7: 4, 6: 5, 5: 6, 4: 7, 3: 8, 2: 9, 1: 10}

particles:
  behaviour: kjelland
  releases: {temperature_c: 22, count: 5, every_days: 14}
  larvae_per_reef: 100
  replicates: 10
  time_step_s: 300

population:
  model: agents
  years: 8
  replicates: 25
  recruitment: {weighting: shares}  # as in the paper, a reef that loses its larvae is not penalised
  # Table 4's plans, and its three limits: 90% of the spat taken, half the spat, or half of all.
  scenarios:
    HRS: {title: All high-relief sanctuaries, high_relief: all}
    LRS: {title: All low-relief sanctuaries}
    LRAH: &lrah
      title: Yearly harvest, 10% of spat left
      rotation: [all]
      harvest: {spat_share: 0.9}
    LRAH-spat:
      <<: *lrah
      title: Yearly harvest, 50% of spat left
      harvest: {spat_share: 0.5}
    LRAH-all:
      <<: *lrah
      title: Yearly harvest, 50% of all left
      harvest: {share: 0.5}
    LRRH: &lrrh
      title: Rotation alone, 10% of spat left
      rotation: [[1, 2, 3], [4, 5, 6, 7], [8, 9, 10]]
      harvest: {spat_share: 0.9}
    LRRH-spat:
      <<: *lrrh
      title: Rotation alone, 50% of spat left
      harvest: {spat_share: 0.5}
    LRRH-all:
      <<: *lrrh
      title: Rotation alone, 50% of all left
      harvest: {share: 0.5}
    SRRH: &srrh
      title: Scattered sanctuaries, 10% of spat left
      high_relief: [3, 4, 8, 10]
      rotation: [[1, 2], [5, 6], [7, 9]]
      harvest: {spat_share: 0.9}
    SRRH-spat:
      <<: *srrh
      title: Scattered sanctuaries, 50% of spat left
      harvest: {spat_share: 0.5}
    SRRH-all:
      <<: *srrh
      title: Scattered sanctuaries, 50% of all left
      harvest: {share: 0.5}
    SURH: &surh
      title: Upstream sanctuaries, 10% of spat left
      high_relief: [1, 2, 3, 4]
      rotation: [[5, 6], [7, 8], [9, 10]]
      harvest: {spat_share: 0.9}
    SURH-spat:
      <<: *surh
      title: Upstream sanctuaries, 50% of spat left
      harvest: {spat_share: 0.5}
    SURH-all:
      <<: *surh
      title: Upstream sanctuaries, 50% of all left
      harvest: {share: 0.5}
