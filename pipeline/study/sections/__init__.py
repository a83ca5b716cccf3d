"""The sections of a study that belong to the pipeline and not to a model."""
