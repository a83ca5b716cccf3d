# Maryland's oysters in the 36 regions of the state's stock assessment, with larvae carried among
# the real bars and the water that was sampled from 1999 to 2016. It needs SPATFALL_DATA.
format: 2
name: maryland-hindcast
title: Maryland's oysters, 1999 to 2016
assumptions:
  - Each region is made of its charted bars, of which only the centres are known. For the larvae,
    every bar is assumed to be a circle of 22 ha, the assessment's mean habitat for a bar.
  - Bars in regions that are not assessed, most of them in the Potomac, catch larvae but release
    none. Virginia's reefs do neither.
  - There is wind only for 2016 and 2017, so the currents of the summer of 2016 stand for every year.
  - The Bay is stratified and this model is not, so larvae cannot ride the bottom current upstream.
    The mesh lacks the small creeks and cuts several rivers short; bars beyond it are moved in.
  - Smith Creek (86) is a shallow notch in this mesh, so it keeps none of its larvae and catches
    almost none. The matrix cannot explain its spat.
  - The larvae's behaviour is that of North et al. (2008), and nothing about them is fitted.
  - The oysters' water is that of the surface, sampled once or twice a month and interpolated to
    the bars. At the bed it is saltier, and short freshets are missed. Gaps are estimated
    from neighbouring stations, and nine samples of salinity are left out as errors.
  - The shelf's water, the rivers' temperature and the ungauged flows are assumed. The weather at
    Baltimore's airport stands for the whole Bay.
seed: 1
start: 2016-05-15
end: 2016-10-08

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
  <<: &bars
    file: ${SPATFALL_DATA}/maryland/bars.csv
    name_field: region
    same_name: join
    point_area_m2: 220000  # assumed: about 230 km² of habitat, over 1,025 bars
    parts_outside_mesh: move
  leave_out: &not_assessed [55, 94, 98, 177, 212, 277, 312, 377]

particles:
  behaviour: north
  releases: [2016-06-05, 2016-06-19, 2016-07-03, 2016-07-17, 2016-07-31, 2016-08-14, 2016-08-28,
             2016-09-11]
  larvae_per_reef: 200
  replicates: 5
  time_step_s: 600
  settling:
    hard_bottom: {<<: *bars, only: *not_assessed, outside_mesh: drop}

surveys:
  file: ${SPATFALL_DATA}/maryland/assessment_1999_2010.csv
  date: 11-01  # assumed: the dredge survey runs through October and November

fit:
  until: 2010
  draws: 400
  settings:
    # A freshet is weaker at the bed than in the samples from the surface. At the usual rate, the
    # Upper Bay would have lost 97% in 2004, when it lost 71%.
    population.lengths.freshet_deaths_per_day: {times: [0.03, 1]}

population:
  model: lengths
  preset: literature  # the chesapeake preset is this study's result
  years: 6
  history:
    file: ${SPATFALL_DATA}/maryland/management_1999_2016.csv
    seed_length_mm: 25  # the table counts planted spat as they are in autumn
  planting_day: 304  # and so just before the survey
  harvest_day: 334  # the winter's harvest, all taken after the survey
  shell: {half_life_years: 50}  # assumed: the table's habitat already shrinks as shell is lost
  recruitment:
    outside_spat_per_m2: {86: 10, all: 0}  # assumed, for Smith Creek; its reef effect rescales it
  water:
    temperature: &surface
      samples: {file: "${SPATFALL_DATA}/maryland/surface_1984_2016.csv.gz"}
      max_gap_days: 45
      fill: neighbours
      # The tidal fresh Patuxent lies beyond the mesh, and nearer to the Bay's shore than to its
      # own river's.
      leave_out: [TF1.3, TF1.4, TF1.5, TF1.6, WXT0001]
    salinity:
      <<: *surface
      # Taken to be errors: each is fresher than the station upstream of it, but for ET2.1
      # and ET2.2, which seem to have changed places with ET4.2 and EE2.1.
      leave_out_days:
        CB5.2: [2016-05-09]
        EE2.1: [2002-02-13]
        ET2.1: [2002-02-13]
        ET2.2: [2002-02-13]
        ET4.2: [2002-02-13]
        RET1.1: [2006-05-30, 2009-11-05, 2015-01-06]
        RET2.4: [2002-03-25]
    first_year: 1999
    last_year: 2016
  scenarios:
    as_managed: {title: Harvest and plantings as they were}
    closed: {title: "The same plantings, without harvest", actions: [{reefs: all, close: true}]}
