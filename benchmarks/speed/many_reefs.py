"""A whole study of 500 reefs for 25 years in 200 draws, with `model: lengths`. Linux only."""

import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import yaml

from validation import Figure

_YEARS = range(1995, 2020)
_LARVAL_REACH_KM = 15
_SUCCESS = 0.3


def write_study(folder: Path, reefs: int = 500, draws: int = 200, plans: int = 1) -> Path:
    """Write a schematic bay 100 km long, whose every reef and year has water of its own."""
    folder.mkdir(parents=True, exist_ok=True)
    random, names = np.random.default_rng(0), [f"R{number}" for number in range(reefs)]
    along, across = np.linspace(0, 1, reefs), random.random(reefs)
    places = {"lon": -76.4 + 0.2 * across, "lat": 38.5 - 0.9 * along}
    areas = {"area_ha": random.uniform(1, 20, reefs)}
    pd.DataFrame({"name": names} | places | areas).to_csv(folder / "reefs.csv", index=False)

    apart_km = np.hypot(100 * (along[:, None] - along), 17 * (across[:, None] - across))
    shares = np.exp(-apart_km / _LARVAL_REACH_KM)
    shares *= _SUCCESS / shares.sum(axis=1, keepdims=True)
    pairs = pd.MultiIndex.from_product([names, names], names=["source", "destination"])
    matrix = pd.Series(shares.ravel(), pairs, name="probability")
    matrix.to_csv(folder / "matrix.csv", float_format="%.4g")

    days = pd.date_range(f"{_YEARS[0]}-01-01", f"{_YEARS[-1]}-12-31", name="date")
    season = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 205) / 365)
    warmth, drought = (
        np.interp(np.arange(len(days)) / 91, np.arange(101), random.standard_normal(101))
        for _ in range(2)
    )
    water = {"temperature_c": 15.5 + 11.5 * season + 0.7 * warmth, "salinity": 14 + 1.5 * drought}
    pd.DataFrame(water, days).to_csv(folder / "water.csv", float_format="%.2f")
    at_reefs = {
        name: {"salinity": {"file": "water.csv", "offset": round(offset, 3)}}
        for name, offset in zip(names, (6 * along - 3).tolist(), strict=True)
    }

    harvest = {"share": 0.3, "min_length_mm": 76}
    scenarios = {"fished": {"rotation": ["all"], "harvest": harvest}, "closed": {}}
    population = {
        "model": "lengths",
        "years": len(_YEARS),
        "connectivity": "matrix.csv",
        "stock": {"low_relief_per_m2": 50},
        "water": {"temperature": {"file": "water.csv"}, "at_reefs": at_reefs},
        "scenarios": dict([*scenarios.items()][:plans]),
    }
    study = {
        "name": "many-reefs",
        "reefs": {"file": "reefs.csv"},
        "population": population,
        "uncertainty": {"draws": draws},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    return folder / "study.yaml"


def _run(study: Path) -> float:
    """Run a study on two workers, and return the peak of all its processes' resident MB."""
    command = [sys.executable, "-P", "-m", "spatfall.pipeline.cli", "run", str(study)]
    command += ["--out", str(study.parent / "out"), "--force", "--workers", "2"]
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak / 1e6


def _cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def figures(out: Path) -> list[Figure]:
    """Time the whole study, once a small one has compiled the kernels."""
    _run(write_study(out / "few-reefs", reefs=3, draws=20))  # compiles
    return [*_timed(out, 1, most_s=70), *_timed(out, 2)]


def _timed(out: Path, plans: int, most_s: float | None = None) -> list[Figure]:
    study = write_study(out / f"plans-{plans}", plans=plans)
    began, cpu_before = time.monotonic(), _cpu_seconds()
    peak_mb = _run(study)
    seconds, cpu_seconds = time.monotonic() - began, _cpu_seconds() - cpu_before
    size_mb = (study.parent / "out/population/population.nc").stat().st_size / 1e6
    return [
        Figure(f"500 reefs, 25 years, 200 draws, plans: {plans}", seconds, "s", most_s),
        Figure("Its CPU time", cpu_seconds, "s"),
        Figure("Its peak memory, in all processes", peak_mb, "MB", 2000),
        Figure("Its population.nc", size_mb, "MB"),
    ]
