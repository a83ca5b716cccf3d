"""Which steps of a study are out of date, and the dask graph that runs them."""
