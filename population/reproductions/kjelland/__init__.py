"""Kjelland et al. (2015): larval transport, the agents' plans, calibration and sensitivity."""
