"""The disk and memory that population.nc will take, and the warnings if the machine lacks them."""

import shutil
from contextlib import suppress
from pathlib import Path

from spatfall.population.projection.settings import PopulationSettings

_FILE_BYTES = 1500  # for each run, year and reef; outputs that are all 0 compress to nothing
_MONTHLY_OUTPUT_BYTES = 12 * 8
_OUTPUTS_HELD = 2  # the summaries and the report read one at a time, and may copy it
_PROGRAM_BYTES = 1.5e9  # with its workers
_MUCH_BYTES = 5e9


def file_bytes(settings: PopulationSettings, reefs: int) -> float:
    """Estimate the size of population.nc."""
    return 100_000 + _FILE_BYTES * _reef_years(settings, reefs)


def size_warnings(
    settings: PopulationSettings, reefs: int, path: Path, memory_bytes: float
) -> list[str]:
    """Warn if a population.nc at `path` would not fit on its disk, or in `memory_bytes`."""
    size = file_bytes(settings, reefs)
    on_disk = 2 * size  # the tasks' files are kept until it is whole
    held = _OUTPUTS_HELD * _MONTHLY_OUTPUT_BYTES * _reef_years(settings, reefs)
    lacks = []
    with suppress(OSError):
        folder = next(each for each in path.resolve().parents if each.exists())
        if on_disk > (free := shutil.disk_usage(folder).free):
            lacks.append(f"{_gb(on_disk)} of disk to write, where {_gb(free)} is free")
    if held > max(memory_bytes - _PROGRAM_BYTES, memory_bytes / 4):
        needed = _gb(held + _PROGRAM_BYTES)
        lacks.append(f"{needed} of memory to read, where there is {_gb(memory_bytes)}")
    if not lacks:
        return []
    return [
        f"population.nc will be about {_gb(size)}. It takes {', and '.join(lacks)}. So the run may "
        f"fail near its end. {_remedy(settings)}"
    ]


def size_notes(settings: PopulationSettings, reefs: int) -> list[str]:
    """Tell of a population.nc that is large on any machine."""
    if (size := file_bytes(settings, reefs)) < _MUCH_BYTES:
        return []
    return [f"population.nc will be about {_gb(size)}. {_remedy(settings)}"]


def _remedy(settings: PopulationSettings) -> str:
    return (
        f"It holds every month of {settings.replicates:,} replicates of each plan. For a smaller "
        "one, lower population.replicates; uncertainty.draws gives intervals from totals alone."
    )


def _reef_years(settings: PopulationSettings, reefs: int) -> int:
    return len(settings.scenarios) * settings.replicates * settings.years * reefs


def _gb(count: float) -> str:
    return f"{count / 1e9:,.1f} GB"
