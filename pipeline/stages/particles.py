"""The particles stage: larvae of each behaviour, and their connectivity."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path

import pandas as pd
import xarray as xr

from spatfall.core.errors import under_key
from spatfall.core.tasks import Progress
from spatfall.core.times import DAY_S, Period, from_seconds
from spatfall.formats.output.csv_files import write_csv
from spatfall.formats.output.netcdf import write_dataset
from spatfall.formats.series.loading import daily_values, load_series
from spatfall.particles.connectivity import Connectivity, measure_connectivity
from spatfall.particles.fates import Batch, FateCounts, count_batch, make_batches, pool_by_release
from spatfall.particles.habitat import Habitat
from spatfall.particles.notes import competence_warnings, fate_findings, setup_notes
from spatfall.particles.releases import Schedule, no_temperature_error, release_years, schedule
from spatfall.particles.settings import ParticleSettings
from spatfall.particles.tracking import Tracker
from spatfall.particles.tracks import write_tracks
from spatfall.pipeline.stages import larvae_folders
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work

# For one larva, allowing for those that end early. A swimming substep is a minute.
_CPU_S_PER_STEP, _CPU_S_PER_SUBSTEP = 5e-8, 2e-8


def check(inputs: Inputs) -> Estimate:
    """Check the larvae's settings against the study, and estimate the cost of tracking them.

    The count of tasks is that of `job`, unless a partial year turns out to have no releases.
    """
    settings, reefs = _settings(inputs), inputs.reefs
    with under_key("particles.releases"):
        years = release_years(settings, inputs.record_times)
    if not settings.releases.times and "temperature" not in inputs.carried:
        _given_temperature(inputs)
    trackers = _trackers(inputs)
    releases = len(settings.releases.times or []) or len(years) * settings.releases.count
    larvae = releases * len(reefs.names) * settings.larvae_per_release
    days = sum(tracker.ages.last_day for tracker in trackers)
    swimming_days = sum(
        each.ages.last_day for each in trackers if each.behaviour.label != "passive"
    )
    cpu_s_per_s = (
        days * _CPU_S_PER_STEP / settings.time_step_s + swimming_days * _CPU_S_PER_SUBSTEP / 60
    )
    labels = ", ".join(tracker.behaviour.label for tracker in trackers)
    release_bytes = 20 * len(reefs.names) ** 2 + 3 * len(inputs.mesh.faces)
    tracks = settings.tracks
    tracked_releases = releases if tracks.releases == "all" else 1
    track_bytes = 25 * tracks.larvae * days * DAY_S / tracks.every_s * tracked_releases
    tasks_per_behaviour = len(make_batches(trackers[0], range(releases)))
    if tracks.larvae:
        tasks_per_behaviour += 1
    return Estimate(
        f"{larvae:,} larvae ({labels}); releases: {releases}, reefs: {len(reefs.names)}",
        larvae * DAY_S * cpu_s_per_s,
        len(trackers) * (200_000 + releases * release_bytes) + track_bytes,
        tasks=len(trackers) * tasks_per_behaviour,
        notes=[*reefs.notes, *setup_notes(trackers)],
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return a task for each batch of each behaviour, and one for each behaviour's tracks."""
    settings, flow, seed = _settings(inputs), inputs.flow, inputs.study.seed
    plan, trackers, subfolders = _schedule(inputs), _trackers(inputs), larvae_folders(settings)
    folders = [work.folder / subfolder for subfolder in subfolders.values()]
    batches = make_batches(trackers[0], plan.seconds)

    def count(tracker: Tracker, batch: Batch, progress: Progress) -> Arrays:
        with under_key("particles"):
            return count_batch(tracker, flow, seed, batch, progress)._asdict()

    def write_sample(tracker: Tracker, folder: Path, _: Progress) -> Arrays:
        with under_key("particles"):
            write_tracks(folder / "tracks.nc", tracker, flow, plan.seconds, seed)
        return {}

    def finish(results: Sequence[Arrays]) -> Outcome:
        outcome = Outcome([], [*plan.notes, *setup_notes(trackers)], {}, {}, [])
        for index, (tracker, folder) in enumerate(zip(trackers, folders, strict=True)):
            own = range(index * len(batches), (index + 1) * len(batches))
            counted = [FateCounts(**results[number]) for number in own]
            result = measure_connectivity(
                tracker, plan.seconds, pool_by_release(counted, len(plan.seconds))
            )
            _write(result, folder)
            label, by_year = tracker.behaviour.label, result.by_year
            prefix = f"{label}: " if len(trackers) > 1 else ""
            outcome.findings.extend(prefix + each for each in fate_findings(tracker, by_year))
            outcome.warnings.extend(competence_warnings(tracker, by_year))
            outcome.budgets[f"larvae ({label})" if index else "larvae"] = _budget(by_year)
        outcome.notes.extend(outcome.warnings)
        return outcome

    tasks = [partial(count, tracker, batch) for tracker in trackers for batch in batches]
    if settings.tracks.larvae:
        tasks += [partial(write_sample, *pair) for pair in zip(trackers, folders, strict=True)]
    return Job(finish, tasks)


def _schedule(inputs: Inputs) -> Schedule:
    settings, temperature = _settings(inputs), None
    if not settings.releases.times:
        is_modelled = "temperature" in inputs.carried
        temperature = (
            inputs.reef_water["temperature"] if is_modelled else _given_temperature(inputs)
        )
    with under_key("particles.releases"):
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
    with under_key("particles"):
        habitat = Habitat(settings, reefs)
        return [Tracker(settings, habitat, carried, lives, key) for key in settings.behaviours]


def _given_temperature(inputs: Inputs) -> xr.DataArray:
    """Return the study's own series of temperature, daily, as (time, reef)."""
    series, period = _settings(inputs).water.temperature, inputs.study.period
    if series is None:
        with under_key("particles.releases"):
            raise no_temperature_error()
    with under_key("particles.water.temperature"):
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
    """Return a table of every measure that has one value for each reef and year or release."""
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
    """Return the larvae released, those that met each fate, and the difference as `error`."""
    released = int(by_year["released"].sum())
    fates = by_year["fate"].sum(["year", "source"]).to_series()
    counts = {str(name): int(count) for name, count in fates.items()}
    return {"released": released, **counts, "error": released - sum(counts.values())}
