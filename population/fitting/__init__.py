"""The fit of the length-structured model to surveys."""
