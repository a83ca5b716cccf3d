"""The pipeline: the study file, its stages, the engine, the report and the command line."""
