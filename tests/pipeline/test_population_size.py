"""A population.nc that the machine could not hold is told of before the work."""

from types import SimpleNamespace

import pytest

from spatfall.pipeline.stages.population_size import size_notes, size_warnings
from spatfall.population import PopulationSettings


def _settings(replicates):
    return PopulationSettings(years=25, replicates=replicates, scenarios={"one": {}, "two": {}})


@pytest.mark.parametrize(
    ("replicates", "free_gb", "memory_gb", "lacking"),
    [(25, 4, 2, []), (200, 99, 8, []), (200, 10, 8, ["disk"]), (200, 99, 2, ["memory"])],
)
def test_it_names_what_is_lacking(tmp_path, monkeypatch, replicates, free_gb, memory_gb, lacking):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=free_gb * 1e9))
    path = tmp_path / "not/yet/made/population.nc"
    told = " ".join(size_warnings(_settings(replicates), 500, path, memory_gb * 1e9))
    assert [what for what in ("disk", "memory") if f"of {what}" in told] == lacking


def test_only_a_large_file_has_a_note():
    assert not size_notes(_settings(25), 500)
    assert "7.5 GB" in size_notes(_settings(200), 500)[0]
