"""The time for a quota with its interval at 100 stations, from the file to JSON, after start-up."""

import json
import time
from pathlib import Path

import numpy as np

from spatfall.core.atomic import write_text
from spatfall.population.shell_budget import ShellBudgetSettings, read_survey, solve_quota
from validation import Figure

STATIONS, QUADRATS = 100, 10


def write_survey(path: Path) -> None:
    """Write a synthetic survey, with a row for each of 41 size classes in every quadrat."""
    rng, lengths = np.random.default_rng(1), np.arange(2, 205, 5)
    lines = ["station,area_acres,replicate,gear_m2,length_mm,count,cultch_g,cultch_limestone_g"]
    for station in range(STATIONS):
        sizes = np.exp(-(((lengths - rng.uniform(30, 80)) / 35) ** 2))
        expected = sizes / sizes.sum() * rng.uniform(2, 50)
        for quadrat in range(QUADRATS):
            shell, limestone = rng.integers([2000, 0], [8000, 2000])
            for length, count in zip(lengths, rng.poisson(expected), strict=True):
                lines.append(f"S{station},200,{quadrat},1,{length},{count},{shell},{limestone}")
    write_text(path, "\n".join(lines))


def median_seconds(path: Path, settings: ShellBudgetSettings) -> float:
    """Time the reading, solving and serialising of a quota, as the median of three runs."""
    taken = []
    for _ in range(3):
        start = time.perf_counter()
        json.dumps(solve_quota(read_survey(path), settings).as_dict())
        taken.append(time.perf_counter() - start)
    return float(np.median(taken))


def figures(out: Path) -> list[Figure]:
    """Time a quota with the default settings, and with a profile for each station."""
    write_survey(path := out / "survey.csv")
    own = {f"S{at}": {"growth": {"rate_per_year": 0.5 + at / 200}} for at in range(STATIONS)}
    fishing = {"mode": "sack-and-seed", "seed_ratio": 0.07}
    varied = {"criterion": "both", "fishing": fishing, "stations": own}
    cases = {"the defaults": {}, "sack and seed, both criteria and a profile each": varied}
    return [
        Figure(
            f"{STATIONS} stations of {QUADRATS} quadrats, 1,000 resamples, with {name}",
            median_seconds(path, ShellBudgetSettings.model_validate(given)),
            "s",
            1,
        )
        for name, given in cases.items()
    ]
