"""The study file: its sections, its stages and its variants."""
