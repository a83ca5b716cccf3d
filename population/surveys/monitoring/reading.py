"""The reader of a study's surveys."""

import pandas as pd

from spatfall.core.errors import (
    outside_keys,
    under_key,
)
from spatfall.formats.tables.table import read_tables
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.estimates import read_estimates
from spatfall.population.surveys.monitoring.observations import COLUMNS, Observations
from spatfall.population.surveys.monitoring.reefs import Reefs
from spatfall.population.surveys.monitoring.rows import choose_rows
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from spatfall.population.surveys.samples import open_survey


def read_observations(
    settings: MonitoringSettings, reef_names: list[str], market_length_mm: float
) -> Observations:
    """Read the surveys, and refuse any that name an unknown reef or lack their gear or date."""
    with outside_keys(), under_key("surveys"):
        context = Context(settings, Reefs(settings, reef_names), market_length_mm)
        parts, notes = [], []
        for path in settings.files:
            survey = open_survey(read_tables(path), settings.for_one_file())
            keyed = choose_rows(survey, context)
            if keyed:
                parts.append(read_estimates(survey.sheet, keyed.rows, context))
            survey.sheet.findings.raise_faults()
            notes += survey.sheet.findings.notes_on("")
    table = pd.concat(parts).sort_values(["date", "unit"], kind="stable")[list(COLUMNS)]
    lengths = pd.DataFrame(columns=["unit", "date", "low_mm", "count"])
    units = {unit: context.reefs.members[unit] for unit in table["unit"].unique()}
    return Observations(table.reset_index(drop=True), lengths, units, notes)
