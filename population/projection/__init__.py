"""Management plans projected on a set of reefs, with any model of oysters."""
