"""The sensitivity stage: Morris or Sobol indices."""
