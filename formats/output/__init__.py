"""The files that spatfall writes: NetCDF, CSV and pictures."""
