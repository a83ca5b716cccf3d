"""The machinery of settings: sections, their normalisation, changes by dotted key, and YAML."""
