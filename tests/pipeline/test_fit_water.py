"""The fit of the water's settings to simulated gauges, and what it refuses."""

import re
from datetime import date

import pytest
import yaml
from simulated_gauges import with_gauges, write_estuary

from spatfall.core.errors import InputError
from spatfall.formats.output.csv_files import read_csv
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile

FRICTION, DISPERSION = "hydro.friction.manning_n", "hydro.dispersion_m2_s"
OF_FRICTION = {FRICTION: [0.012, 0.05]}


@pytest.fixture(scope="module")
def estuary(tmp_path_factory):
    return write_estuary(tmp_path_factory.mktemp("estuary"))


def fitted(study, out, until="fit", **fit):
    """Run the fit, and return its record and its table of settings."""
    records = Runner(study.changed({"fit": fit}), out).run(until=until, workers=1)
    return records["fit"], read_csv(out / "fit/settings.csv").set_index("setting")


def doubts(record):
    return [each for each in record["warnings"] if "states no unit" not in each]


def test_a_known_friction_is_recovered_and_a_larger_ensemble_keeps_the_runs(tmp_path):
    study, out = with_gauges(tmp_path, {FRICTION: 0.031}), tmp_path / "out"
    fit = {"settings": OF_FRICTION, "until": "2015-06-02"}
    record, settings = fitted(study, out, members=6, settings=OF_FRICTION)
    found = settings.loc[FRICTION]
    assert found["median"] == pytest.approx(0.031, rel=0.1)
    assert found["low"] < 0.031 < found["high"]
    assert found["determined"]
    assert doubts(record) == []
    assert "still use the study's own" in "".join(record["findings"])
    assert "calibration and not of validation" in "".join(record["notes"])
    pasted = yaml.safe_load((out / "fit/fitted.yaml").read_text())
    assert pasted == {"hydro": {"friction": {"manning_n": pytest.approx(0.031, rel=0.1)}}}
    assert not list(out.glob("variants/*/hydro/currents*"))

    larger = Runner(study.changed({"fit": fit | {"members": 7}}), out)
    assert [step.stage.name for step in larger.due(None, "fit", False)] == ["hydro", "fit"]
    larger.run(until="fit", workers=1)
    skill = read_csv(out / "fit/water_skill.csv").set_index(["period", "variable", "station"])
    later = skill.sort_index().loc["held out", "water_level", "all"].set_index("values")
    assert later["count"].tolist() == [4 * 24, 4 * 24]
    assert later["rmse"]["best fit"] < 0.03 < 0.1 < later["rmse"]["as written"]


@pytest.mark.long
@pytest.mark.parametrize("noise", [0, 1])
def test_a_friction_and_two_dispersions_are_recovered_in_60_runs(tmp_path, noise):
    outer, inner = f"{DISPERSION}.value", f"{DISPERSION}.regions.0.value"
    truth = {FRICTION: 0.031, outer: 300, inner: 120}
    ranges = OF_FRICTION | {outer: [20, 1000], inner: {"times": [0.3, 10]}}
    study, out = with_gauges(tmp_path, truth, noise), tmp_path / "out"
    record, settings = fitted(study, out, until=None, settings=ranges)
    assert len(list((out / "variants").iterdir())) <= 60
    assert settings["median"].to_dict() == pytest.approx(truth, rel=0.1 if noise else 0.02)
    assert doubts(record) == []
    assert "90% interval" in (out / "report.html").read_text()

    # The flags that it prints give the truth's water in a run of their own.
    flags = re.findall(r"--set (\S+)", "\n".join(record["findings"]))
    Runner(StudyFile(tmp_path / "study.yaml", flags).study, tmp_path / "best").run(
        until="observations", workers=1
    )
    run = read_csv(tmp_path / "best/observations/scores.csv")
    emulated = read_csv(out / "fit/water_skill.csv").query("values == 'best fit'")
    assert run["rmse"].tolist() == pytest.approx(emulated["rmse"].tolist(), abs=0.05)


@pytest.mark.long
def test_a_range_that_misses_the_truth_and_a_setting_that_no_gauge_feels_are_doubted(tmp_path):
    study = with_gauges(tmp_path, {FRICTION: 0.031})
    ranges = {FRICTION: {"times": [0.6, 1.2]}, "hydro.viscosity_m2_s": [0.05, 0.5]}
    record, settings = fitted(study, tmp_path / "out", settings=ranges, members=12)
    assert settings["determined"].tolist() == [True, False]
    at_end, undetermined = doubts(record)
    assert f"{FRICTION} lies at the high end" in at_end
    assert "do not determine hydro.viscosity_m2_s" in undetermined


def test_the_last_day_is_that_of_a_year_or_of_a_date(estuary):
    for until, last_day in (("2015", date(2015, 12, 31)), ("2015-06-02", date(2015, 6, 2))):
        study = estuary.changed({"fit": {"settings": OF_FRICTION, "until": until}})
        assert study.changed({"seed": 1}).fit.last_day == last_day


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ({}, "fit.settings: without surveys, this says what to fit"),
        ({"settings": {"seed": [1, 5]}}, "fit.settings.seed: cannot be fitted"),
        ({"settings": {"particles.swimming": [1, 5]}}, "only settings under hydro"),
        ({"settings": {"hydro.frictio.manning_n": [0.01, 0.05]}}, "Did you mean 'friction'"),
        ({"settings": {"hydro.theta": [0.2, 0.6]}}, "greater than or equal to 0.5"),
        ({"settings": {"hydro.time_step_s": {"times": [0.5, 1]}}}, "is of whole numbers"),
        ({"settings": {"hydro.open_boundary.tide.delay_minutes": {"times": [1, 2]}}}, "no effect"),
        ({"settings": {DISPERSION: [20, 1000]}}, f"within it: {DISPERSION}.value, {DISPERSION}.r"),
        ({"settings": {DISPERSION: {"times": [1, 2]}}}, f"within it: {DISPERSION}.value"),
        ({"settings": OF_FRICTION | {f"{FRICTION}.value": [0.01, 0.02]}}, "has two ranges"),
        ({"settings": OF_FRICTION | {"hydro.theta": [0.5, 1]}, "members": 7}, "Take 8 or more"),
        ({"settings": OF_FRICTION, "until": "June"}, "neither a year nor a day"),
        ({"settings": OF_FRICTION, "members": 5, "until": 2015}, "nothing would be held out"),
        ({"settings": OF_FRICTION, "members": 5, "until": 2014}, "nothing would be fitted"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused_before_any_run(estuary, tmp_path, fit, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Runner(estuary.changed({"fit": fit}), tmp_path).check()


def test_a_fit_needs_data_and_is_not_left_blank(estuary):
    with pytest.raises(InputError, match="nothing to fit to"):
        estuary.changed({"fit": {"settings": OF_FRICTION}, "observations": None})
    with pytest.raises(ValueError, match="is empty"):
        type(estuary).model_validate(estuary.model_dump(exclude_unset=True) | {"fit": None})


def test_only_the_study_as_written_has_an_ensemble(estuary, tmp_path):
    study = estuary.changed({"fit": {"settings": OF_FRICTION, "members": 5}})
    graph = Runner(study.changed({"experiment.grid": {"hydro.theta": [0.6]}}), tmp_path).graph
    assert [step.name for step in graph.steps if step.stage.name == "fit"] == ["fit"]
    assert sum(step.stage.name == "hydro" for step in graph.steps) == 1 + 5 + 1
    other = {"other": {"fit.settings": {"hydro.theta": [0.5, 1]}}}
    with pytest.raises(InputError, match="no ensemble of its own"):
        Runner(study.changed({"experiment.variants": other}), tmp_path)
