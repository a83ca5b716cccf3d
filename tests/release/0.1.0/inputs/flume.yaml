# A tide alone, in local metres.
name: flume
start: 2015-06-01
end: 2015-06-04
hydro:
  mesh: {file: flume.14, crs: local}
  open_boundary:
    tide: {constituents: {M2: {amplitude_m: 0.5, phase_deg: 0}}}
