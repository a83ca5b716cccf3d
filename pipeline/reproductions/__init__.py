"""The output of `spatfall reproduce`, and the one reproduction that runs a whole study."""
