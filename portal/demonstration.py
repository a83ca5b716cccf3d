"""A made-up region to try the portal on: the synthetic survey, and four years before it."""

from datetime import date

import numpy as np

from spatfall.core.units import ACRE_M2
from spatfall.population.shell_budget import demo_survey
from spatfall.portal import history
from spatfall.portal.models import Assessment, Region, Replicate, Station, Survey
from spatfall.portal.models.sheets import class_middle

NAME = "Demonstration"
_YEARS = {2020: (1.5, 1.12), 2021: (1.3, 1.1), 2022: (0.6, 1.06), 2023: (0.8, 1.02), 2024: (1, 1)}
"""The oysters and the cultch, over the synthetic survey's."""
_BOXES_PER_LIVE = 0.1


def load() -> None:
    """Add the made-up region, unless it was ever added.

    After a deletion, the history brings it back.
    """
    with history.write_transaction():
        if Region.everything.filter(is_demonstration=True).exists():
            return
        synthetic, rng = demo_survey(), np.random.default_rng(1)
        history.save(region := Region(name=f"{NAME} (made up)", is_demonstration=True), None)
        assessments = [_assessment(year) for year in _YEARS]
        for name in synthetic.stations:
            own = synthetic[name]
            acres = round(own.area_m2 / ACRE_M2, 3)
            history.save(station := Station(region=region, name=name, area_acres=acres), None)
            for assessment, (oysters, cultch) in zip(assessments, _YEARS.values(), strict=True):
                day = date(assessment.year, 7, 15)
                survey = Survey(station=station, assessment=assessment, date=day, area_acres=acres)
                history.save(survey, None)
                live = own.counts if oysters == 1 else rng.poisson(own.counts * oysters)
                boxes = rng.poisson(live * _BOXES_PER_LIVE)
                for at, gear_m2 in enumerate(own.gear_m2):
                    weighed = {kind: grams[at] * cultch for kind, grams in own.cultch_g.items()}
                    sheet = Replicate(
                        survey=survey,
                        name=chr(ord("A") + at),
                        date=day,
                        gear="Quadrat",
                        gear_m2=float(gear_m2),
                        live=_tally(own.lengths_mm, live[at]),
                        boxes=_tally(own.lengths_mm, boxes[at]),
                        cultch_g={kind: round(g) for kind, g in weighed.items() if np.isfinite(g)},
                        comments="Made up for a demonstration.",
                    )
                    history.save(sheet, None)


def _assessment(year: int) -> Assessment:
    assessment = Assessment.objects.filter(year=year, name__iexact=NAME).first()
    if assessment is None:
        history.save(assessment := Assessment(year=year, name=NAME), None)
    return assessment


def _tally(lengths_mm: np.ndarray, counts: np.ndarray) -> dict[str, int]:
    pairs = zip(lengths_mm, counts, strict=True)
    return {str(class_middle(length)): int(count) for length, count in pairs if count}
