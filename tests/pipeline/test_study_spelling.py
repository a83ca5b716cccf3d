"""A study, as people really type and save it, is the same study."""

from datetime import datetime

import pytest

from cases import SMALL_STUDY, write_small_study
from spatfall.core.errors import InputError
from spatfall.pipeline.study.file import StudyFile

CLEAN = SMALL_STUDY.replace("sea.csv", "tables/new.csv").replace(
    "particles:\n", "particles:\n  scheme: rk2\n  behaviour: passive\n"
)


@pytest.fixture
def load(tmp_path):
    path = write_small_study(tmp_path)
    (tmp_path / "tables").mkdir()
    (tmp_path / "sea.csv").rename(tmp_path / "tables/new.csv")

    def loaded(text, *overrides, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return StudyFile(path, overrides).study

    return loaded


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("\n", "\r\n"),
        ("\n", " \t\n"),
        ("  ", "\t"),
        (": ", ":\N{NO-BREAK SPACE}"),
        (": ", " :\t"),
        ("hydro:", "Hydro:"),
        ("time_step_s", "Time step s"),
        ("rk2", "RK2"),
        ("passive", "Passive"),
        ("crs: local", "crs: “local”"),
        ("tables/new.csv", r"tables\new.csv"),
        ("tables/new.csv", r'"tables\new.csv"'),
        ("tables/new.csv", r'".\\tables\\new.csv"'),
        ("0.3", "0,3"),
        ("0.2", "2e-1"),
        ("reef: 50", "reef: 5e1"),
        ("3600", "3 600"),
        ("2015-01-01", "1 Jan 2015"),
        ("2015-01-01", "2015/1/1"),
        ("2015-01-01", "12/31/2014 7:00 PM EST"),
    ],
)
def test_another_spelling(load, clean, typed):
    assert clean in CLEAN
    assert load(CLEAN.replace(clean, typed)).model_dump() == load(CLEAN).model_dump()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_another_encoding(load, encoding):
    assert load(CLEAN.replace("small", "Baie-d'été"), encoding=encoding).name == "Baie-d'été"


@pytest.mark.parametrize("name", ["NO", "010", "1e3", "on", "1.10", "2015-01-01"])
def test_a_name_stays_as_it_was_typed(load, name):
    assert load(CLEAN.replace("name: creek", f"name: {name}")).hydro.rivers[0].name == name


def test_set_reaches_a_key_in_another_spelling(load):
    study = load(CLEAN.replace("hydro:", "Hydro:"), "hydro.time_step_s=1800", "end=13.1.2017")
    assert (study.hydro.time_step_s, study.end) == (1800, datetime(2017, 1, 13))


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("2015-01-01", "03/04/2015", "line 2: start: '03/04/2015' could have the day or the month"),
        ("reef: 50", "reef: 1,000", "larvae_per_reef: the comma in 1,000 may mark thousands"),
        ("reef: 50", "reef: 1.000", "the point in 1.000 may mark thousands"),
        ("end:", "start: 2015-02-01\nend:", "line 3: 'start' is also set on line 2"),
        ("end:", "Start: 2015-02-01\nend:", "start is set twice"),
        ("  time_step_s: 3600", "  Time_Step_S: soon", "line 6: hydro.time_step_s: is 'soon'"),
        ("  time_step_s: 3600", "\ttime_step_s: 3600", "line 6: .*Indent with spaces"),
    ],
)
def test_what_would_need_a_guess_is_refused(load, clean, typed, message):
    with pytest.raises(InputError, match=message):
        load(CLEAN.replace(clean, typed))
