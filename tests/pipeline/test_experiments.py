"""Variants of a study, and global sensitivity."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from cases import SMALL_STUDY, digests, write_small_study
from spatfall.pipeline.analysis.sensitivity import sampling as sensitivity
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile
from spatfall.pipeline.study.sections.sensitivity import SensitivitySettings
from validation import DATA, ROOT

EXPERIMENT = """\
experiment:
  variants:
    wet: {hydro.rivers.*.discharge_m3_s.scale: 5}
  grid:
    particles.behaviour: [kjelland, passive]
    population.years: [3, 2]
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    write_small_study(folder).write_text(SMALL_STUDY + EXPERIMENT)
    Runner(StudyFile(folder / "study.yaml").study, folder / "runs/small").run()
    return folder


@pytest.fixture
def out(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return tmp_path / "runs/small"


def computed(out):
    """The stages that the last run computed for its variants."""
    return {
        f"{path.parent.name}/{name}"
        for path in out.glob("variants/*/manifest.json")
        for name, record in json.loads(path.read_text())["stages"].items()
        if record["status"] == "ran"
    }


def test_a_study_with_nothing_changed_is_the_same_study():
    others = ROOT.glob("configs/validation/*.yaml") if DATA else []
    for path in (ROOT / "configs/example.yaml", *others):
        study = StudyFile(path).study
        assert study.changed({}) == study


def test_variants_share_every_stage_that_they_can(out):
    assert computed(out) == {
        *("wet/hydro", "wet/particles", "wet/population"),
        "behaviour=kjelland,years=2/population",
        *("behaviour=passive,years=3/particles", "behaviour=passive,years=3/population"),
        "behaviour=passive,years=2/population",
    }
    manifest = json.loads((out / "variants/behaviour=passive,years=2/manifest.json").read_text())
    assert manifest["shared"] == {"hydro": "../..", "particles": "../behaviour=passive,years=3"}


def test_a_variant_gives_what_a_study_of_its_own_would(spatfall, out, tmp_path):
    changes = ("experiment=null", "particles.behaviour=passive", "population.years=2")
    spatfall(
        "run",
        "study.yaml",
        "--until",
        "population",
        "--out",
        "own",
        *(f"--set={c}" for c in changes),
    )
    name = "population/population.nc"
    assert (
        digests(tmp_path / "own")[name]
        == digests(out)[f"variants/behaviour=passive,years=2/{name}"]
    )
    plans = pd.read_csv(out / "experiment/plans.csv", index_col=[0, 1])["final_stock"]
    own = pd.read_csv(tmp_path / "own/population/summary.csv", index_col=0)["final_stock"]
    assert plans["behaviour=passive,years=2"].to_dict() == pytest.approx(own.to_dict(), rel=1e-5)
    salinity = pd.read_csv(out / "experiment/variants.csv", index_col=0)["reef_salinity"]
    assert salinity["wet"] < salinity["as written"] - 1


def test_a_new_value_computes_only_what_is_new_whatever_the_order(spatfall, out, tmp_path):
    (tmp_path / "study.yaml").write_text(SMALL_STUDY + EXPERIMENT.replace("[3, 2]", "[1, 2, 3]"))
    assert "variants      2 stages ran; 7 reused" in spatfall("run", "study.yaml").out
    assert computed(out) == {f"behaviour={b},years=1/population" for b in ("kjelland", "passive")}


def test_joined_keys_change_together_and_a_variant_can_have_a_report(spatfall, out):
    keys = "population.stock.high_relief_per_m2, population.stock.low_relief_per_m2"
    experiment = f"experiment={{reports: true, grid: {{'{keys}': [0]}}}}"
    assert spatfall("run", "study.yaml", "--set", experiment).status == 0
    plans = pd.read_csv(out / "experiment/plans.csv", index_col=[0, 1])
    assert plans.loc["high_relief_per_m2=0", "initial_stock"].tolist() == [0, 0]
    assert "high_relief_per_m2=0" in (out / "variants/high_relief_per_m2=0/report.html").read_text()


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("experiment: {grid: {particles.behavior: [passive]}}", "Did you mean 'behaviour'?"),
        (
            "experiment:\n  variants:\n    slow: {hydro.time_step_s: -1}",
            "line 33: experiment.variants.slow: hydro.time_step_s: is '-1'",
        ),
        (
            "experiment: {grid: {population.scenarios.closed.high_relief: [[A]]}}",
            "no reef is called 'A'",
        ),
        ("experiment: {grid: {title: [a]}}", "'title' cannot be varied"),
        ("experiment: {grid: {seed: [1, 1]}}", "lists a value twice"),
        ("experiment: {variants: {../up: {seed: 1}}}", "cannot name a folder"),
        ("experiment: {variants: {a: {seed: 1}, A: {seed: 2}}}", "would share a folder"),
        ("experiment: {grid: {hydro.open_boundaries.*.salinity: [1]}}", "lists nothing under"),
        ("sensitivity: {ranges: {population.years: [0, 3], seed: [0, 3]}}", "years: is 0"),
        ("sensitivity: {ranges: {population.years: [3, 1], seed: [0, 3]}}", "is no range"),
    ],
)
def test_a_bad_variant_is_refused_before_any_work(spatfall, tmp_path, section, message):
    write_small_study(tmp_path).write_text(SMALL_STUDY + section)
    done = spatfall("run", "study.yaml")
    assert (done.status, message in done.err) == (2, True), done.err
    assert not (tmp_path / "runs").exists()


def test_sobols_indices_of_ishigamis_function():
    ranges = {f"population.{name}": (-np.pi, np.pi) for name in "xyz"}
    settings = SensitivitySettings(ranges=ranges, method="sobol", samples=2048)
    x, y, z = sensitivity._points(settings, 0).T
    found = sensitivity.indices(settings, 0, np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2)
    assert found["alone"].tolist() == pytest.approx([0.314, 0.442, 0], abs=0.02)
    assert found["total"].tolist() == pytest.approx([0.558, 0.442, 0.244], abs=0.02)


def test_sensitivity_reaches_across_stages_and_clears_a_setting_without_effect(spatfall, out):
    section = (
        "sensitivity={samples: 4, replicates: 1, outputs: [transport_success, final_stock], "
        "ranges: {particles.mortality.per_day: [0, 0.6], population.years: [1, 4], "
        "population.oysters_per_bushel: [250, 500]}}"
    )
    done = spatfall("run", "study.yaml", "--set", section)
    assert "transport_success depends most on particles.mortality.per_day." in done.out
    assert 2 <= len(computed(out)) <= 4  # Morris's four levels, and no water
    effects = pd.read_csv(out / "sensitivity/indices.csv", index_col=[0, 1, 2])["signed_effect"]
    on_stock = effects.sort_index()["final_stock", "closed"]
    assert on_stock["particles.mortality.per_day"] < 0
    assert on_stock["population.years"] != 0
    assert on_stock["population.oysters_per_bushel"] == 0
