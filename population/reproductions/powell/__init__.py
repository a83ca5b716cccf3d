"""Powell et al. (1994): the energy-flow model's cases."""
