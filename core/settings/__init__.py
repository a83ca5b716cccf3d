"""The machinery of settings: sections, their spelling, changes by dotted key, and YAML."""
