"""The portal's own template filters and tags."""
