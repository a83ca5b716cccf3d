"""The tracker's compiled kernels. Start at `stepping`, which lists the parts of a time step."""
