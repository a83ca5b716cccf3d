"""The model's skill: the observations stage's scores against measurements."""

from typing import Any

import pandas as pd

from spatfall.core.variables import VARIABLES
from spatfall.hydro.comparison.scores import ALL_STATIONS
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import joined, variable_name


def scores_section(scores: pd.DataFrame, downloads: Downloads) -> dict[str, Any]:
    """Prepare the rows of observations/scores.csv, pooled and by station, and their summary."""
    downloads.add_table("scores", scores)
    table = scores.assign(
        unit=[VARIABLES[name].symbol for name in scores["variable"]],
        variable=[variable_name(name).lower() for name in scores["variable"]],
    )
    is_pooled = table["station"] == ALL_STATIONS
    return {
        "words": _describe_scores(table[is_pooled]),
        "overall": table[is_pooled].to_dict("records"),
        "by_station": table[~is_pooled].to_dict("records"),
    }


def _describe_scores(table: pd.DataFrame) -> list[str]:
    """Sum up each period, from a table with a row for each period and variable."""
    paragraphs = []
    for period, rows in table.groupby("period", sort=False):
        errors = joined(f"{row.variable} by {row.rmse:.2g} {row.unit}" for row in rows.itertuples())
        text = f"Against measurements ({period}), the model typically misses {errors} (RMS)."
        if poor := rows.loc[rows["nse"] <= 0, "variable"].tolist():
            text += f" For {joined(poor)}, that is no better than the measurements’ own mean."
        paragraphs.append(text)
    return paragraphs
