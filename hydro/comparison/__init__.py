"""The comparison of the modelled water with measurements at stations."""
