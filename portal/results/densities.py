"""What a survey found in a square metre: the mean over its quadrats (Cooper 2013, Eq. 3)."""

from statistics import fmean
from typing import Any, NamedTuple

from spatfall.portal.models import Replicate
from spatfall.portal.models.sheets import CLASS_MM, MIDDLES, by_class, class_sizes, stage_of
from spatfall.portal.results.charts import ChartSeries, bar_chart

STAGES = ("Spat", "Seed", "Sack oysters")
_MIN_CLASSES, _CLASSES_A_TICK = 30, 5


class Densities(NamedTuple):
    """A survey's mean live oysters by stage, boxes and grams of cultch, each per m²."""

    by_stage: list[float]
    boxes: float
    cultch_g: float | None
    """Each type's mean where it was weighed, added up."""


def densities_of(sheets: list[Replicate]) -> Densities | None:
    """Return the mean densities of some quadrats, or None if there are none."""
    if not sheets:
        return None
    stages = [[count / sheet.gear_m2 for count in sheet.live_by_stage()] for sheet in sheets]
    weighed: dict[str, list[float]] = {}
    for sheet in sheets:
        for kind, grams in sheet.cultch_g.items():
            weighed.setdefault(kind, []).append(grams / sheet.gear_m2)
    return Densities(
        [fmean(each) for each in zip(*stages, strict=True)],
        fmean(sum(sheet.boxes.values()) / sheet.gear_m2 for sheet in sheets),
        sum(map(fmean, weighed.values())) if weighed else None,
    )


def size_chart(sheets: list[Replicate]) -> dict[str, Any] | None:
    """Lay out the size-frequency chart of live oysters per m², or return None if none lived."""
    density = dict.fromkeys(MIDDLES, 0.0)
    for sheet in sheets:
        for middle, count in by_class(sheet.all_live()).items():
            density[middle] += count / sheet.gear_m2 / len(sheets)
    if not (found := [at for at, middle in enumerate(MIDDLES) if density[middle]]):
        return None
    shown = MIDDLES[: max(found[-1] + 1, _MIN_CLASSES)]
    parts = [
        ChartSeries(name, [density[middle] if stage_of(middle) == at else 0.0 for middle in shown])
        for at, name in enumerate(STAGES)
    ]
    edges = range(0, len(shown) + 1, _CLASSES_A_TICK)
    ticks: dict[float, str] = {at: f"{at * CLASS_MM}" for at in edges}
    labels = [f"{class_sizes(middle)} mm" for middle in shown]
    return bar_chart("Living oysters per m², by length in mm", labels, ticks, parts, 900)
