"""The design stage: a search for the best sanctuaries and rotation."""
