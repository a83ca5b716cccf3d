"""A trivial population model: oysters that never grow, and that die and breed at fixed rates."""
