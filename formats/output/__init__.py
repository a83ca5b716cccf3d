"""The files that spatfall writes and reads back: NetCDF, CSV and pictures."""
