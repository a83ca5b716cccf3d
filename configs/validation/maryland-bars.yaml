# Maryland's 66 surveyed oyster bars on a mesh of the whole Bay, from agencies' files as they were
# downloaded. docs/your-estuary.md goes through it. It needs SPATFALL_DATA.
name: maryland-bars
title: Maryland's surveyed oyster bars
assumptions:
  - This shows the method, and is no advice. The stock, the cultch and the plans are assumed, and
    so is the recruitment. The oysters' other rates are the chesapeake preset's.
  - Each bar is a circle of its charted area. Maryland has about a thousand bars; larvae from the
    others, and those that would settle on them, are left out.
  - The Bay is stratified and this model is not, so larvae cannot ride the bottom current upstream.
    The mesh cuts several rivers short.
  - One summer's currents stand for every year.
  - The oysters' water is that of the surface at the nearest stations of the main stem. In the
    rivers, the real water is fresher.
  - The shelf's water, the rivers' temperature and the ungauged flows are assumed. The weather at
    Baltimore's airport stands for the whole Bay.
seed: 1
start: 2016-04-01
end: 2016-10-01

hydro:
  mesh: {file: "${SPATFALL_DATA}/chesapeake/hgrid.ll", crs: "EPSG:4326"}
  time_step_s: 1800
  ramp_hours: 24
  friction: {manning_n: 0.02}  # this section is that of chesapeake.yaml
  dispersion_m2_s:
    value: 100  # the rivers and the head of the Bay; assumed
    regions:
      - value: 1500  # the lower Bay
        polygon: [[-76.3, 36.9], [-75.9, 36.9], [-75.9, 37.6], [-76.3, 37.6]]
      - value: 4000  # the middle
        polygon: [[-76.3, 37.6], [-75.9, 37.6], [-76.05, 38.0], [-76.3, 38.45], [-76.33, 39.0],
                  [-76.46, 39.0], [-76.55, 38.6], [-76.3, 38.0]]
      - value: 500  # the upper Bay
        polygon: [[-76.46, 39.0], [-76.26, 39.0], [-76.17, 39.27], [-76.3, 39.3], [-76.43, 39.2]]
      - value: 1500  # the shelf, where currents that the model lacks sweep the plume away
        polygon: [[-76.02, 36.85], [-75.97, 37.12], [-75.1, 38.7], [-73, 38.7], [-75, 33], [-77, 34.5]]
  open_boundary:
    tide:
      constituents:
        M2: {amplitude_m: 0.417, phase_deg: 353}
        N2: {amplitude_m: 0.094, phase_deg: 334}
        S2: {amplitude_m: 0.077, phase_deg: 18}
        K1: {amplitude_m: 0.063, phase_deg: 171}
        O1: {amplitude_m: 0.053, phase_deg: 195}
    salinity: 33
    temperature: [9, 7, 7, 9, 12, 16, 19, 21, 21, 18, 15, 12]
  rivers:
    - name: Susquehanna
      position: [-76.10, 39.59]
      discharge_m3_s:
        file: ${SPATFALL_DATA}/chesapeake/rivers/Susquehanna_*.bz2
        max_gap_days: 35
      gauge_drainage_km2: 62400
      drainage_km2: 71200
      temperature: &fresh [3, 3, 7, 13, 19, 25, 28, 28, 24, 17, 10, 5]
    - name: Potomac
      position: [-77.03, 38.84]
      discharge_m3_s: {file: "${SPATFALL_DATA}/chesapeake/rivers/Potomac_*.bz2", max_gap_days: 20}
      gauge_drainage_km2: 29900
      drainage_km2: 38000
      temperature: *fresh
    - name: James
      position: [-77.27, 37.32]
      discharge_m3_s: {file: "${SPATFALL_DATA}/chesapeake/rivers/James_*.bz2", max_gap_days: 20}
      gauge_drainage_km2: 16200
      drainage_km2: 26400
      temperature: *fresh
    - &western
      name: Rappahannock
      position: [-77.01, 38.09]
      discharge_m3_s: {file: "${SPATFALL_DATA}/chesapeake/rivers/Rapp*.bz2", max_gap_days: 20}
      gauge_drainage_km2: 4130
      drainage_km2: 7400
      temperature: *fresh
    - {<<: *western, name: York, position: [-76.80, 37.52], drainage_km2: 6900}
    - {<<: *western, name: Patuxent, position: [-76.675, 38.53], drainage_km2: 2400}
    - {<<: *western, name: Patapsco and neighbours, position: [-76.58, 39.25], drainage_km2: 4000}
    - &eastern
      name: Choptank
      position: [-75.95, 38.68]
      discharge_m3_s: {file: "${SPATFALL_DATA}/chesapeake/rivers/Choptank_*.bz2", max_gap_days: 20}
      gauge_drainage_km2: 293
      drainage_km2: 2000
      temperature: *fresh
    - {<<: *eastern, name: Chester and neighbours, position: [-76.10, 39.14], drainage_km2: 2500}
    - {<<: *eastern, name: Nanticoke and neighbours, position: [-75.89, 38.33], drainage_km2: 5000}
  wind:
    speed_m_s: &airport
      file: ${SPATFALL_DATA}/chesapeake/weather/NOAA_ISD_ClimateData_MarylandStations.txt.bz2
      station: 724060-93721
      max_gap_days: 2
    from_deg: *airport
  heat_exchange:
    air_temperature: *airport
    dew_point: *airport
    cloud_cover: *airport
  initial:
    salinity:
      samples: &bay_program
        file: ${SPATFALL_DATA}/chesapeake/CBF_WaterQualityData_2007_2017.txt.bz2
        layer: mean
      stations:  # assumed, where nothing is sampled
        - {position: [-75.7, 36.9], value: 33}
        - {position: [-75.3, 35.8], value: 33}
        - {position: [-74.8, 37.8], value: 33}
        - {position: [-77.25, 38.4], value: 0}
        - {position: [-76.85, 37.22], value: 0}
        - {position: [-76.9, 38.0], value: 0}
    temperature: {samples: *bay_program}

reefs:
  file: ${SPATFALL_DATA}/chesapeake/Fall_Survey_Fixed_Site_BarInfo.csv
  name_field: ID  # two bars share a name
  outside_mesh: move

particles:
  behaviour: north
  releases: {temperature_c: 25, count: 4, every_days: 14}
  larvae_per_reef: 100
  replicates: 5
  time_step_s: 600

population:
  model: lengths
  years: 8
  replicates: 10
  stock: {low_relief_per_m2: 5}  # assumed, over a bar's whole charted area
  shell: {cultch_kg_m2: 1}  # likewise
  water:
    salinity: &surface
      samples: {<<: *bay_program, layer: surface}
      max_gap_days: 130
    temperature: *surface
    first_year: 2009
    last_year: 2016
  scenarios:
    closed: {title: No harvest}
    open:
      title: All bars fished every year
      rotation: [all]
      harvest: &legal {share: 0.3, min_length_mm: 76}
    neutral:
      title: All bars fished, within a shell-neutral quota
      rotation: [all]
      harvest: {<<: *legal, shell_neutral: true}
    choptank:
      title: Harris Creek, the Tred Avon and the Little Choptank closed
      rotation: [all]
      harvest: *legal
      actions: [{reefs: [HACEP0, HACMP0, HACTW0, TARDM0, LTCCA0, LTCRP0], close: true}]
