"""A settings file, --set and options combine, and an error names its source."""

import pytest
from pydantic import Field

from spatfall.core.errors import InputError
from spatfall.core.settings.section import Section
from spatfall.pipeline.study.settings_file import SettingsFile


class Run(Section):
    years: int = Field(5, gt=0)
    months: int = Field(0, ge=0)


class Model(Section):
    seed: int = 1
    run: Run = Run()


@pytest.fixture
def file(tmp_path):
    (tmp_path / "model.yaml").write_text("seed: 2\nrun:\n  years: 7\n  months: 3\n")
    return tmp_path / "model.yaml"


def test_options_and_set_change_the_file_which_changes_the_defaults(file):
    assert SettingsFile(Model).settings == Model()
    options = {"--years": ("run.years", 9), "--months": ("run.months", None)}
    loaded = SettingsFile(Model, file, ["seed="], options)
    assert loaded.settings == Model(seed=1, run=Run(years=9, months=3))


@pytest.mark.parametrize(
    ("overrides", "years", "message"),
    [
        (["run.years=0"], None, "--set: run.years: is '0'"),
        (["run.yeers=1"], None, "--set: run.yeers: unknown key. Did you mean 'years'"),
        ([], 0, "--years: run.years: is 0"),
        (["run.years=3"], 2, "--years and --set both set run.years"),
        (["run={months: 1}"], 2, "--years and --set both set run"),
    ],
)
def test_an_error_names_the_option_at_fault(overrides, years, message):
    with pytest.raises(InputError, match=message):
        SettingsFile(Model, None, overrides, {"--years": ("run.years", years)})


def test_an_error_found_later_names_the_line(file):
    refused = pytest.raises(InputError, match=r"model.yaml, line 4: run.months: too few")
    with refused, SettingsFile(Model, file).locating_errors():
        raise InputError("too few", key="run.months")
