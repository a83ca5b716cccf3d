"""Studies from Python. tests/release pins the public names."""

import numpy as np
import pytest

import spatfall
from cases import write_small_study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_small_study(tmp_path_factory.mktemp("api"))


def test_a_study_is_loaded_changed_run_and_opened(study):
    out, experiment = study.parent / "out", {"variants": {"long": {"population.years": 4}}}
    loaded = spatfall.load_study(str(study))
    assert loaded.particles.larvae_per_reef == 50
    results = spatfall.run(loaded, str(out), changes={"experiment": experiment}, until="experiment")

    currents = results.currents
    assert set(currents["time"].dt.month.values) >= {6, 7}
    assert (np.diff(currents["time"]) == np.timedelta64(1, "h")).all()
    assert currents["depth"].dims == ("node",)
    assert float(currents["water_level"].max()) == pytest.approx(0.3, abs=0.05)
    assert results.daily.sizes["time"] == 365
    assert results.connectivity["released"].values.tolist() == [[200, 200]]
    assert results.population["reef"].values.tolist() == ["NO", "010"]
    longer = spatfall.Results(out).variant("long")
    assert longer.population.sizes["time"] == results.population.sizes["time"] + 12
    assert longer.path("particles/connectivity.nc") == results.path("particles/connectivity.nc")

    results = spatfall.run(study, out, changes={"seed": 5}, until="particles")
    with pytest.warns(UserWarning, match="population .* is older than its settings"):
        assert results.population
    with pytest.raises(spatfall.InputError, match=r"Did you mean 'particles/releases\.nc'"):
        results.dataset("particles/release.nc")


def test_bad_input_raises_our_error(study):
    with pytest.raises(spatfall.InputError, match="Did you mean 'seed'"):
        spatfall.run(study, changes={"sead": 1})
    with pytest.raises(spatfall.InputError, match="there is no run here"):
        spatfall.Results(study.parent)
