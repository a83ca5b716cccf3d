"""The depth-averaged solver. `stepping` lists the kernels of a time step, in order."""
