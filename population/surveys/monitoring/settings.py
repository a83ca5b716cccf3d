"""The `surveys` section of a study. Light to import."""

from spatfall.core.settings.section import InputFile, Section


class MonitoringSettings(Section):
    """Surveys of the reefs, from which the oysters start and to which `fit` fits them."""

    file: InputFile
    """The surveys: quadrats or tows, counts by size group, or an assessment's estimates."""
