"""The particles stage: larvae of each behaviour, and their connectivity."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path

import pandas as pd
import xarray as xr

from spatfall.core.errors import about
from spatfall.core.tasks import Progress
from spatfall.core.times import DAY_S, Period, from_seconds
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import write_dataset
from spatfall.formats.series.loading import daily_values, load_series
from spatfall.particles import remarks
from spatfall.particles.census import Batch, Census, batches, by_release, count_batch
from spatfall.particles.connectivity import Connectivity, measure
from spatfall.particles.habitat import Habitat
from spatfall.particles.releases import Schedule, no_temperature, release_years, schedule
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracking import Tracker
from spatfall.particles.tracks import write_tracks
from spatfall.pipeline.stages import larvae_folders
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work

_SECONDS_PER_STEP, _SECONDS_PER_MINUTE_SWUM = 5e-8, 2e-8  # allowing for the larvae that end early


def check(inputs: Inputs) -> Estimate:
    settings, reefs = _settings(inputs), inputs.reefs
    with about("particles.releases"):
        years = release_years(settings, inputs.record_times)
    if not settings.releases.times and "temperature" not in inputs.carried:
        _given_temperature(inputs)
    trackers = _trackers(inputs)
    releases = len(settings.releases.times or []) or len(years) * settings.releases.count
    larvae = releases * len(reefs.names) * settings.larvae_per_release
    days = sum(tracker.ages.last_day for tracker in trackers)
    swum = sum(each.ages.last_day for each in trackers if each.behaviour.label != "passive")
    pace = days * _SECONDS_PER_STEP / settings.time_step_s + swum * _SECONDS_PER_MINUTE_SWUM / 60
    labels = ", ".join(tracker.behaviour.label for tracker in trackers)
    results = 20 * len(reefs.names) ** 2 + 3 * len(inputs.mesh.faces)
    return Estimate(
        f"{larvae:,} larvae ({labels}); releases: {releases}, reefs: {len(reefs.names)}",
        larvae * DAY_S * pace,
        len(trackers) * (200_000 + releases * results)
        + 25 * settings.tracks.larvae * days * DAY_S / settings.tracks.every_s
        * (releases if settings.tracks.releases == "all" else 1),
        tasks=len(trackers) * len(batches(trackers[0], range(releases))),
        notes=[*reefs.notes, *remarks.beforehand(trackers)],
    )  # fmt: skip


def job(inputs: Inputs, work: Work) -> Job:
    settings, flow, seed = _settings(inputs), inputs.flow, inputs.study.seed
    plan, trackers, places = _schedule(inputs), _trackers(inputs), larvae_folders(settings)
    folders = [work.folder / place for place in places.values()]
    groups = batches(trackers[0], plan.seconds)

    def count(tracker: Tracker, batch: Batch, progress: Progress) -> Arrays:
        with about("particles"):
            return count_batch(tracker, flow, seed, batch, progress)._asdict()

    def draw(tracker: Tracker, folder: Path, _: Progress) -> Arrays:
        with about("particles"):
            write_tracks(folder / "tracks.nc", tracker, flow, plan.seconds, seed)
        return {}

    def finish(results: Sequence[Arrays]) -> Outcome:
        outcome = Outcome([], [*plan.notes, *remarks.beforehand(trackers)], {}, {}, [])
        for at, (tracker, folder) in enumerate(zip(trackers, folders, strict=True)):
            counted = [Census(**results[at * len(groups) + each]) for each in range(len(groups))]
            result = measure(tracker, plan.seconds, by_release(counted, len(plan.seconds)))
            _write(result, folder)
            label, by_year = tracker.behaviour.label, result.by_year
            prefix = f"{label}: " * (len(trackers) > 1)
            outcome.findings.extend(prefix + each for each in remarks.findings(tracker, by_year))
            outcome.warnings.extend(remarks.warnings(tracker, by_year))
            outcome.budgets[f"larvae ({label})" if at else "larvae"] = _budget(by_year)
        outcome.notes.extend(outcome.warnings)
        return outcome

    tasks = [partial(count, tracker, batch) for tracker in trackers for batch in groups]
    if settings.tracks.larvae:
        tasks += [partial(draw, *pair) for pair in zip(trackers, folders, strict=True)]
    return Job(finish, tasks)


def _schedule(inputs: Inputs) -> Schedule:
    settings, temperature = _settings(inputs), None
    if not settings.releases.times:
        is_modelled = "temperature" in inputs.carried
        temperature = (
            inputs.reef_water["temperature"] if is_modelled else _given_temperature(inputs)
        )
    with about("particles.releases"):
        return schedule(settings, inputs.flow.seconds, temperature)


def _settings(inputs: Inputs) -> ParticleSettings:
    assert inputs.study.particles
    return inputs.study.particles


@lru_cache(maxsize=1)  # a user's behaviour is compiled once, for both the check and the run
def _trackers(inputs: Inputs) -> list[Tracker]:
    settings, reefs, carried = _settings(inputs), inputs.reefs, inputs.carried
    times, life = settings.releases.times, pd.Timedelta(days=settings.longest_life_days)
    first, last = map(from_seconds, inputs.record_times[[0, -1]])
    lives = Period(min(times), max(times) + life) if times else Period(first, last)
    with about("particles"):
        habitat = Habitat(settings, reefs)
        return [Tracker(settings, habitat, carried, lives, key) for key in settings.behaviours]


def _given_temperature(inputs: Inputs) -> xr.DataArray:
    series, period = _settings(inputs).water.temperature, inputs.study.period
    if series is None:
        with about("particles.releases"):
            raise no_temperature()
    with about("particles.water.temperature"):
        record = load_series(series, "temperature", period)
    days = pd.date_range(period.start.date(), period.end, inclusive="left")
    return xr.DataArray(daily_values(record, list(days)), {"time": days}).expand_dims("reef")


def _write(result: Connectivity, folder: Path) -> None:
    write_dataset(result.by_year, folder / "connectivity.nc")
    write_dataset(result.by_release, folder / "releases.nc")
    write_dataset(result.passage, folder / "passage.nc")
    pairs = result.by_year[["probability", "probability_error", "released"]]
    tables = {
        "connectivity": pairs.to_dataframe(["year", "source", "destination"]),
        "reefs_by_year": _by_reef(result.by_year, "year"),
        "reefs_by_release": _by_reef(result.by_release, "release"),
    }
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table, digits=10)


def _by_reef(measures: xr.Dataset, axis: str) -> pd.DataFrame:
    columns = {"released": measures["released"], **measures["fate"].to_dataset("outcome")}
    for name, values in measures.items():
        if values.dims[:1] == (axis,) and values.ndim == 2:
            unit = {"m": "_m", "day": "_days"}.get(values.attrs["units"], "")
            columns[f"{name}{unit}"] = values
    index = pd.MultiIndex.from_product(
        [measures[axis].values, measures["source"].values], names=[axis, "reef"]
    )
    return pd.DataFrame({name: values.values.ravel() for name, values in columns.items()}, index)


def _budget(by_year: xr.Dataset) -> dict[str, int]:
    released = int(by_year["released"].sum())
    fates = by_year["fate"].sum(["year", "source"]).to_series()
    counts = {str(name): int(count) for name, count in fates.items()}
    return {"released": released, **counts, "error": released - sum(counts.values())}
