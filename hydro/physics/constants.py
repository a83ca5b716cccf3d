"""Physical constants that several terms share, in SI units."""

GRAVITY = 9.81
"""The acceleration of gravity g, in m/s²."""
WATER_DENSITY = 1015.0
"""The reference density ρ₀ of brackish water, in kg/m³."""
DEPTH_FLOOR_M = 1e-9
"""The least depth that anything is divided by, so that dry ground gives finite numbers."""
