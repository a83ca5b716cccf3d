"""How sure a ranking of plans is, and the search for better plans."""
