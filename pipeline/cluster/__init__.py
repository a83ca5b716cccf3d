"""Where dask runs a study's graph: in this process, on a cluster, or in batch jobs."""
