"""The water: meshes, forcing, the depth-averaged solver, and importers of other models' output."""
