"""Solinger et al. (2022): the surface-area model's reference points."""
