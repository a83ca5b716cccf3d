"""The table of past harvest, plantings and habitat, as people write it."""

import numpy as np
import pytest

from spatfall.core.errors import InputError
from spatfall.core.provenance import recording
from spatfall.population.projection.history import read_history
from spatfall.population.projection.settings import PopulationSettings

NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(text, names=("A", "B"), keys=None, dropped=(), **population):
        path = tmp_path / "history.csv"
        path.write_text(text, encoding="utf-8")
        history = {"file": path, **(keys or {})}
        settings = PopulationSettings(scenarios={"past": {}}, history=history, **population)
        return read_history(settings, list(names), np.array([1e4, 2e4]), dropped)

    return read


def test_rows_are_laid_out_by_year_and_reef(read):
    history = read("region,year,habitat_m2,harvest_share\nB,2003,500,\nA,2001,0,0\nB,2001,,0.2\n")
    assert history["year"].values.tolist() == [2001, 2002, 2003]
    assert list(history) == ["habitat_m2", "harvest_share"]
    np.testing.assert_equal(history["habitat_m2"].values, [[0, NAN], [NAN, NAN], [NAN, 500]])
    np.testing.assert_equal(history["harvest_share"].values, [[0, 0.2], [NAN, NAN], [NAN, NAN]])


@pytest.mark.parametrize(
    ("heading", "cell", "variable", "expected"),
    [
        ("Harvest (%)", "14", "harvest_share", 0.14),
        ("harvest_pct", "0.5%", "harvest_share", 0.005),
        ("harvest_share", "14%", "harvest_share", 0.14),
        ("Harvest", "14 %", "harvest_share", 0.14),
        ("Exploitation rate", "0.14", "harvest_share", 0.14),
        ("Harvest fraction", "0.14", "harvest_share", 0.14),
        ("landings_bushels", "120", "landings_bushels", 120),
        ("Oyster harvest (bu.)", "120", "landings_bushels", 120),
        ("Landings (1,000 bu)", "1.2", "landings_bushels", 1200),
        ("Sacks landed", "100", "landings_bushels", 150),
        ("Oysters harvested", "600", "landings_bushels", 2),
        ("planted_spat", "5e6", "planted_spat", 5e6),
        ("Spat on shell planted (millions)", "2.5", "planted_spat", 2.5e6),
        ("Hatchery spat", "2 million", "planted_spat", 2e6),
        ("planted_spat_per_m2", "30", "planted_spat", 3e5),
        ("Seed planted (no./m²)", "30", "planted_spat", 3e5),
        ("Spat planted (millions per ha)", "2", "planted_spat", 2e6),
        ("planted_shell_kg", "70", "planted_shell_kg", 70),
        ("Cultch planted (t)", "7", "planted_shell_kg", 7000),
        ("Shell planted (metric tons)", "7", "planted_shell_kg", 7000),
        ("Shell planted (short tons)", "1", "planted_shell_kg", 907.18474),
        ("planted_shell_kg_m2", "3", "planted_shell_kg", 3e4),
        ("Cultch planted (cubic yards)", "10", "planted_shell_kg", 7.64554858 * 600),
        ("Cultch planted (yd³)", "10", "planted_shell_kg", 7.64554858 * 600),
        ("Cultch placed (cu. yd/acre)", "1", "planted_shell_kg", 0.764554858 * 600 * 2.4710538),
        ("Shell planted (bushels)", "100", "planted_shell_kg", 4.59 * 600),
        ("habitat_ha", "2", "habitat_m2", 2e4),
        ("Reef area (acres)", "2", "habitat_m2", 8093.7128),
        ("Oyster bottom (sq km)", "2", "habitat_m2", 2e6),
    ],
)
def test_units_are_converted(read, heading, cell, variable, expected):
    history = read(f'reef,year,"{heading}"\nA,2001,{cell}\n')
    assert list(history) == [variable]
    assert history[variable].sel(reef="A").item() == pytest.approx(expected)


def test_seasons_belong_to_the_year_in_which_they_start(read):
    text = "Bar,Season,harvest_share\nA,1999-00,0.1\nA,2000/2001,0.2\nA,2001–02,0.3\n"
    history = read(text)
    assert history["harvest_share"].sel(reef="A").to_series().to_dict() == {
        1999: 0.1, 2000: 0.2, 2001: 0.3
    }  # fmt: skip
    with pytest.raises(InputError, match="15 February 1999, before it opens"):
        read(text, harvest_day=46)
    assert read(text, harvest_day=46, year_start_month=7)["year"].values[0] == 1999


def test_a_reefs_own_row_outranks_all(read):
    history = read(
        "reef,year,harvest_share,landings_bushels,planted_spat_per_m2,habitat_m2\n"
        "A,2001,,40,,100\nall,2001,0.2,,5,\nAll,2002,0.3,,1,\nB,2002,0,,,\n"
    )
    np.testing.assert_equal(history["harvest_share"].values, [[NAN, 0.2], [0.3, 0]])
    np.testing.assert_equal(history["landings_bushels"].values, [[40, NAN], [NAN, NAN]])
    np.testing.assert_equal(history["planted_spat"].values, [[500, 1e5], [100, 2e4]])


def test_totals_labels_and_dropped_reefs_are_left_out_and_noted(read):
    history = read(
        ",Bar name,Bar ID,year,landings_bushels,Comments\n1,Upper,A,2001,10,ice\n"
        "2,Gone,C,2001,5,\n3,Lower,Sum,2001,20,\n4,,Total,,35,\n",
        names=("A", "Sum"),
        dropped=["C"],
    )
    assert history["landings_bushels"].values.tolist() == [[10, 20]]
    notes = " ".join(history.attrs["notes"])
    assert "dropped: line 3" in notes and "'Bar name', 'Comments'" in notes


def test_conversions_are_labelled_and_columns_reported(read):
    with recording() as record:
        text = "reef,year,shell planted (m3)\nA,2001,2\n"
        notes = read(text, keys={"bushels_per_sack": 2}).attrs["notes"]
    assert any("600 kg (population.history.shell_kg_m3, assumed)" in note for note in notes)
    assert any("bushels_per_sack is not used" in note for note in notes)
    assert [(each.unit, each.high) for each in record.columns][-1] == ("m³", 1200)
    given = read(text, keys={"shell_kg_m3": 1500})
    assert given["planted_shell_kg"].max() == 3000
    assert "assumed" not in given.attrs["notes"][0]


@pytest.mark.parametrize(
    ("columns", "rows", "words"),
    [
        ("harvest_share", "A,2001,0.1\nAa,2001,0.1", "line 3: no reef is called 'Aa'"),
        ("harvest_share", "A,2001,0.1\n,2002,0.1", "line 3: the reef is blank"),
        ("harvest_share", "A,2001,0.1\nA,2001-02,0.1", "line 3: this reef and year .* line 2"),
        ("harvest_share", "A,2001-05,0.1", "line 2: '2001-05' .* not a year"),
        ("harvest_share", "A,1,0.1", "line 2: '1' .* not a year"),
        ("harvest_share", "A,2001,14", "line 2: harvest_share is 14. Give 0 to 1"),
        ("harvest_share", "A,2001,0.1\nB,2001,closed", "line 3: 'closed'"),
        ("harvest (%)", "A,2001,0.14", "may be shares"),
        ("harvest", "A,2001,14", "states no unit"),
        ("landings (lb)", "A,2001,14", "'lb', which is not understood"),
        ("landings (bu)", "A,2001,14\nB,2001,3 sacks", "line 3: 'sacks' in the column"),
        ("seed harvest (sacks)", "A,2001,14", "'seed'"),
        ("landings_bushels", "A,2001,-99", "line 2: landings_bushels is -99"),
        ("landings_bushels", "all,2001,5", "line 2: the landings of 'all'"),
        ("landings_bushels", "A,2001,5e6", "line 2: .* over 20 bushels a square metre"),
        ("harvest_share,landings_bushels", "A,2001,0.1,5", "line 2: .* both as a share"),
        ("landings (bu),landings (sacks)", "A,2001,1,5", "line 2: .* both give"),
        ("shell planted (tons)", "A,2001,14", "'tons'.*short tons"),
        ("seed planted (bushels)", "A,2001,14", "'bushels'"),
        ("planted_spat,acres planted", "A,2001,14,2", "'acres planted' is not understood"),
        ("planted_spat,unit", "A,2001,14,millions", "'unit' is not understood"),
        ("planted_spat,habitat_m2", "A,2001,,0\nA,2002,5,", "line 3: .* habitat is 0"),
        ("notes", "A,2001,none", "no harvest, planting or habitat"),
    ],
)
def test_faults_are_refused_by_name(read, columns, rows, words):
    with pytest.raises(InputError, match=words):
        read(f"reef,year,{columns}\n{rows}\n")
