"""The analyses of a study: uncertainty, sensitivity, experiments and the search for plans."""
