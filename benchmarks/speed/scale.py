"""How the example's stages scale with workers, reefs and replicates. Linux only."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from validation import ROOT, Figure

_ROUNDS = 3
_IN_PROPORTION = 12  # for ten times the work, with room for a machine's drift
_SIX_PLANS_OF_AGENTS = ("population.model=agents", "population.scenarios.LRRP=")
_PLANS = "{closed: {high_relief: all}, fished: {rotation: [all], harvest: {share: 0.3}}}"


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


def _cost(out: Path, stage: str, *settings: str, workers: int = 1) -> Cost:
    """Of a new process that runs the stage alone, after another has run what it needs."""
    settings = (*_SIX_PLANS_OF_AGENTS, *settings)
    study = [ROOT / "configs/example.yaml", "--out", out, *(f"--set={each}" for each in settings)]
    command = [sys.executable, "-P", "-m", "spatfall.pipeline.cli", "run", *map(str, study)]
    earlier = {"particles": "hydro", "population": "particles", "report": "population"}[stage]
    subprocess.run([*command, "--until", earlier], check=True, capture_output=True)
    alone = [*command, "--only", stage, "--force", "--workers", str(workers)]
    process = subprocess.Popen(alone, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, process.returncode, used = os.wait4(process.pid, 0)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, alone)
    seconds = json.loads((out / "manifest.json").read_text())["stages"][stage]["seconds"]
    return Cost(seconds, used.ru_maxrss / 1000)


def _two_workers(name: str, out: Path, stage: str, *settings: str) -> Figure:
    pairs = [[_cost(out, stage, *settings, workers=n) for n in (1, 2)] for _ in range(_ROUNDS)]
    ratio = statistics.median(one.seconds / two.seconds for one, two in pairs)
    return Figure(f"{name} ({pairs[-1][0].seconds:.0f} s), two workers", ratio, "times", None, 1.7)


def _tenfold(name: str, small: Cost, large: Cost) -> list[Figure]:
    return [
        Figure(f"{name}: {what} ({one:,.1f} to {ten:,.1f})", ten / one, "times", _IN_PROPORTION)
        for what, one, ten in zip(("seconds", "MB"), small, large, strict=True)
    ]


def _many_reefs(out: Path, count: int) -> list[str]:
    """Circles of 2,500 m², on a grid over the example's river."""
    water = shapely.from_geojson((ROOT / "data/example/water.geojson").read_text())
    lon, lat = np.meshgrid(np.arange(-76.43, -76.29, 0.001), np.arange(37.8, 37.88, 0.0008))
    is_inside = shapely.contains_xy(water.buffer(-0.0006), lon, lat)
    chosen = np.linspace(0, is_inside.sum() - 1, count).astype(int)
    places = np.c_[lon[is_inside], lat[is_inside]][chosen]
    path = out / f"{count}-reefs.csv"
    rows = (f"r{at},{x:.5f},{y:.5f},2500\n" for at, (x, y) in enumerate(places))
    path.write_text("name,lon,lat,area_m2\n" + "".join(rows))
    sizes = ["particles.replicates=1", "particles.larvae_per_reef=20", "uncertainty=false"]
    return [f"reefs={{file: '{path}'}}", f"population.scenarios={_PLANS}", *sizes]


def figures(out: Path) -> list[Figure]:
    _cost(out, "population")  # compiles
    more, few = "population.replicates=250", "particles.replicates=1"
    found = [
        _two_workers("Larvae", out, "particles"),
        _two_workers("Oysters, 150 runs", out, "population"),
        _two_workers("Oysters, 1,500 runs", out, "population", more),
        _two_workers("Oysters by energy flow", out, "population", "population.model=energy_flow"),
    ]
    pair = _cost(out, "population"), _cost(out, "population", more)
    found += _tenfold("Oysters, 25 to 250 replicates", *pair)
    pair = _cost(out, "particles", few), _cost(out, "particles", "particles.replicates=10")
    found += _tenfold("Larvae, 1 to 10 replicates", *pair)
    stages = {"particles": "Larvae", "population": "Oysters", "report": "Report"}
    costs = [[_cost(out, stage, *_many_reefs(out, n)) for stage in stages] for n in (50, 500)]
    for name, small, large in zip(stages.values(), *costs, strict=True):
        found += _tenfold(f"{name}, 50 to 500 reefs", small, large)
    size_mb = (out / "report.html").stat().st_size / 1e6
    return [*found, Figure("The report of 500 reefs", size_mb, "MB", 15)]
