"""What surveys found, reduced to one row for each unit, date and quantity."""

from typing import NamedTuple

import pandas as pd

COLUMNS = {
    "unit": "the surveyed unit: a reef's name, or that of a group of reefs",
    "date": "the day of the survey",
    "quantity": "spat, wild_spat, small, market, oysters, boxes, natural_mortality, cultch_kg, or "
    "a size group's own name. Within one survey file a name always means the same",
    "kind": "live, boxes, mortality or cultch",
    "cohort": "of the living: any; spat, this year's set; wild_spat, less the planted; or older",
    "low_mm": "the least shell length that is counted, or 0",
    "high_mm": "the length from which oysters are not counted, or infinity",
    "gear": "quadrat, which finds all; tow, which finds a share of those in its path; bushel, a "
    "measure of dredged shell; or estimate, of the whole unit",
    "value": "the count or the kg in all the samples together; or the estimate. A mortality is "
    "the share of the oysters past spat that died in the year up to the date",
    "effort": "the m² or the bushels of all the samples together; 1 for an estimate",
    "samples": "the number of quadrats or tows; 0 for an estimate",
    "log_se": "the standard error of ln(value), or for a mortality of the log of its rate. For "
    "counts it is only the part beyond Poisson's, from the patchiness between samples",
}
"""The columns of `Observations.table`, with their meanings. The size groups of the living at one
unit and date do not overlap."""


class Observations(NamedTuple):
    """All the surveys of a study, checked against its reefs."""

    table: pd.DataFrame
    """A row for each unit, date, gear and quantity, with `COLUMNS`, in order of date."""
    lengths: pd.DataFrame
    """The size frequencies, where oysters were measured: unit, date, low_mm of each 5 mm class,
    and count, raised to all the oysters found."""
    units: dict[str, list[str]]
    """The reefs of each surveyed unit."""
    notes: list[str]
    """What a reader of the results must know about the surveys."""
