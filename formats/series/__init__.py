"""Time series and samples at stations, from tables and agencies' downloads."""
