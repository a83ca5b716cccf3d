# yaml-language-server: $schema=study.schema.json
# A schematic Great Wicomico River, Virginia: the ten reefs and six plans of Kjelland et al. (2015),
# under a fishery's harvest rule, and a plan that plants shell. Paths are relative to this file;
# times are UTC.
format: 2
name: example
title: Schematic Great Wicomico River
assumptions:
  - This example is schematic. Its shoreline, reef outlines, river flow, salinity and wind were
    drawn around published averages. Do not manage the real river by it.
  - 2005 and 2006 stand for a wet and a dry year, not for the weather of those years.
  - No survey stands behind the oysters. Their starting numbers are those that Schulte et al. (2009)
    found on this river's restored reefs; the cultch, the share harvested and the planting are assumed.
seed: 1
start: 2005-01-01
end: 2007-01-01

hydro:
  mesh: {file: ../data/example/mesh.nc}
  time_step_s: 900
  friction: {manning_n: 0.02}
  dispersion_m2_s: 15  # assumed
  open_boundary:
    tide:
      # NOAA's constants for Windmill Point, scaled to the 0.32 m range at the river's mouth.
      scale: 0.91
      constituents:
        M2: {amplitude_m: 0.170, phase_deg: 102.9}
        N2: {amplitude_m: 0.039, phase_deg: 82.0}
        S2: {amplitude_m: 0.028, phase_deg: 126.1}
        K1: {amplitude_m: 0.029, phase_deg: 225.5}
        O1: {amplitude_m: 0.023, phase_deg: 247.2}
    salinity: {file: ../data/example/water.csv}
    # Monthly means at Chesapeake Bay Program station CB5.4, 1985-2016, as is population.water.
    temperature: &bay [4.5, 3.5, 6.3, 11.7, 17.5, 23.5, 27.1, 26.7, 24.0, 18.8, 13.1, 8.4]
  rivers:
    - name: Head of the river
      position: [-76.431, 37.873]
      discharge_m3_s: {file: ../data/example/water.csv, scale: 0.7}
      temperature: *bay
    - name: Creeks
      position: [-76.390, 37.844]
      discharge_m3_s: {file: ../data/example/water.csv, scale: 0.3}
      temperature: *bay
  wind:
    speed_m_s: {file: ../data/example/wind.csv}
    from_deg: {file: ../data/example/wind.csv}
  heat_exchange: {equilibrium_temperature: *bay}
  initial: {salinity: 14, temperature: 6}

reefs: {file: ../data/example/reefs.geojson, name_field: name}

particles:
  behaviour: kjelland  # or passive, north, dekshenieks, or ../data/example/tide_rider.py:swim
  releases: {temperature_c: 22, count: 5, every_days: 14}
  larvae_per_reef: 100
  replicates: 4
  time_step_s: 300

population:
  model: lengths  # the default of format 2; or agents, the paper's model; or energy_flow
  preset: chesapeake  # or gulf
  years: 8
  replicates: 25
  stock: {low_relief_per_m2: 250, high_relief_per_m2: 1000}  # of all sizes
  shell: {cultch_kg_m2: 10}
  # For agents and energy_flow: a typical reef's here, which so has the paper's fecundity.
  recruitment: {reference_success: 0.5}
  water:
    tss: [6.5, 8.8, 6.6, 8.5, 6.1, 7.5, 8.2, 8.8, 7.5, 7.6, 8.5, 8.4]
    oxygen: [12.3, 12.5, 12.3, 11.3, 10.2, 8.6, 8.0, 7.5, 7.9, 8.5, 9.8, 10.7]
    # In µg/L. Only one model feeds on it: --set population.model=energy_flow
    chlorophyll: [8.3, 7.6, 8.6, 14.1, 12.4, 9.0, 11.2, 8.6, 7.8, 7.9, 7.7, 7.4]
  # Reefs are numbered from upstream. Those in no rotation are sanctuaries.
  scenarios:
    HRS: {title: All high-relief sanctuaries, high_relief: all}
    LRS: {title: All low-relief sanctuaries}
    LRAH:
      title: All harvested every year
      rotation: [all]
      # An open reef loses half of its oysters of 76 mm (3 inches) or more. The rest go back.
      harvest: &legal {share: 0.5, min_length_mm: 76}
    LRRH:
      title: All harvested every third year
      rotation: &thirds [[1, 2, 3], [4, 5, 6, 7], [8, 9, 10]]
      harvest: *legal
    SRRH:
      title: Scattered sanctuaries with rotation
      high_relief: [3, 4, 8, 10]
      rotation: [[1, 2], [5, 6], [7, 9]]
      harvest: *legal
    SURH:
      title: Upstream sanctuaries with rotation
      high_relief: [1, 2, 3, 4]
      rotation: [[5, 6], [7, 8], [9, 10]]
      harvest: *legal
    LRRP:
      title: Rotation with shell planting
      rotation: *thirds
      harvest: *legal
      # About 1,000 bushels of shell an acre, every third spring.
      actions: [{reefs: all, years: 1, every_years: 3, plant_shell_kg_m2: 6}]
