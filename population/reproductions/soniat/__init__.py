"""Soniat et al. (2012) and Cooper (2013): the shell budget's tables."""
