"""The depth-averaged solver's kernels. `stepping` holds the time loop."""
