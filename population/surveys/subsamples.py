"""Scaling the oysters that were measured to all that were counted."""

import pandas as pd

from spatfall.core.errors import InputError, counted


def scale_to_counts(
    quadrats: pd.DataFrame, oysters: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Scale each quadrat's measured oysters to its count, and give notes on what was done.

    A quadrat where none was measured takes its station's size distribution. The column `quadrat` of
    `oysters` holds the index of `quadrats`.
    """
    live = quadrats["live"]
    measured = oysters.groupby("quadrat")["count"].sum().reindex(quadrats.index, fill_value=0)
    scaled = oysters.assign(count=oysters["count"] * oysters["quadrat"].map(live / measured))
    parts, notes = [scaled], []

    unmeasured = quadrats.index[(measured == 0) & (live > 0)]
    station = scaled["quadrat"].map(quadrats["station"])
    for quadrat in unmeasured:
        name = quadrats.at[quadrat, "station"]
        sizes = scaled[station == name].groupby("length_mm")["count"].sum()
        if not sizes.sum():
            cause = f"station {name} has oysters counted, but none measured"
            raise InputError(cause, "Add their lengths, or remove the station's rows.")
        shared = (sizes / sizes.sum() * live[quadrat]).reset_index()
        parts.append(shared.assign(quadrat=quadrat))

    if sampled := int(((measured > 0) & (measured < live)).sum()):
        notes.append(
            f"Measured oysters are scaled up to the count in {counted(sampled, 'quadrat')}."
        )
    if over := int((measured > live).sum()):
        where = counted(over, "quadrat")
        notes.append(f"More oysters were measured than counted in {where}. The count is trusted.")
    if len(unmeasured):
        where = counted(len(unmeasured), "quadrat")
        notes.append(f"The station's sizes are assumed in {where} where none was measured.")
    return pd.concat(parts), notes
