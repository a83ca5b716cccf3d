"""Kjelland et al. (2015): the agents' experiment, calibration and sensitivity."""
