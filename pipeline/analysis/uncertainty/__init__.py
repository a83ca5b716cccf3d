"""The uncertainty stage: every plan under Monte Carlo draws of the settings."""
