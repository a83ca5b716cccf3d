"""CSV that we write is safe from formula injection, and reads back unchanged."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatfall.formats.output.csv_files import (
    csv_text,
    read_csv,
    table_text,
    unescape_formula,
    write_csv,
)
from spatfall.population.projection.connectivity import read_connectivity

AWKWARD = ["=cmd|' /C calc'!A0", "'=1", "@a|b", "-x;|y", "NA", "010", 'a|"b",  c', "+Bahía|"]


def cells(*row):
    return next(csv.reader(io.StringIO(csv_text([row]), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", "\r=1"])
def test_what_starts_like_a_formula_stays_text(text):
    assert cells(text, "next") == [f"'{text}", "next"]


def test_numbers_and_plain_text_are_kept_and_gaps_are_blank():
    row = cells(-1.5, "-1.5", np.float64(0.1), 'Bar "A", a=b\nnorth', None, np.nan)
    assert row == ["-1.5", "-1.5", "0.1", 'Bar "A", a=b\nnorth', "", ""]


@given(st.text("'=+-@ 1a\t,", max_size=5))
def test_the_true_text_can_always_be_had_back(text):
    assert unescape_formula(cells(text, "next")[0]) == text


def test_a_table_has_its_named_index_first_and_says_when_it_is_not_ascii():
    days = pd.to_datetime(["2015-06-01", "2015-06-02"])
    table = pd.DataFrame({"=a": [1 / 3, np.nan], "n": [10**9, -2]}, days.rename("day"))
    assert table_text(table, 3) == "day,'=a,n\n2015-06-01,0.333,1000000000\n2015-06-02,,-2\n"
    assert table_text(pd.DataFrame({"reef": ["Bahía"]})) == "\ufeffreef\nBahía\n"


def test_our_own_readers_get_the_true_names_back(tmp_path):
    index = pd.MultiIndex.from_product([AWKWARD] * 2, names=["source", "destination"])
    pairs = pd.DataFrame({"probability": np.arange(len(index)) / 1000}, index)
    write_csv(path := tmp_path / "connectivity.csv", pairs)
    written = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert not [cell for row in written for cell in row if cell[0] in "=+-@"]
    assert read_csv(path, index.names).set_index(index.names).equals(pairs)
    found = read_connectivity(path, AWKWARD).sel(source=AWKWARD, destination=AWKWARD)
    assert found.values.ravel().tolist() == pairs["probability"].tolist()
