"""How well the water matches measurements."""

from typing import Any

import pandas as pd

from spatfall.core.variables import VARIABLES
from spatfall.hydro.comparison.scores import ALL_STATIONS
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.words import joined, variable_name


def scores_section(scores: pd.DataFrame, downloads: Downloads) -> dict[str, Any]:
    downloads.add_table("scores", scores)
    table = scores.assign(
        unit=[VARIABLES[name].symbol for name in scores["variable"]],
        variable=[variable_name(name).lower() for name in scores["variable"]],
    )
    is_overall = table["station"] == ALL_STATIONS
    return {
        "words": _about_scores(table[is_overall]),
        "overall": table[is_overall].to_dict("records"),
        "by_station": table[~is_overall].to_dict("records"),
    }


def _about_scores(table: pd.DataFrame) -> list[str]:
    """`table` has a row for each period and variable."""
    said = []
    for period, rows in table.groupby("period", sort=False):
        errors = joined(f"{row.variable} by {row.rmse:.2g} {row.unit}" for row in rows.itertuples())
        said.append(f"Against measurements ({period}), the model typically misses {errors} (RMS).")
        if poor := rows.loc[rows["nse"] <= 0, "variable"].tolist():
            said[-1] += f" For {joined(poor)}, that is no better than the measurements’ own mean."
    return said
