"""An assessment's estimates, with their errors given in each of the usual ways."""

import math

import pytest

from spatfall.core.errors import InputError
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings

CV = math.sqrt(math.expm1(0.2**2))  # of a lognormal whose logarithm has a deviation of 0.2
LOW, HIGH = (2e6 * math.exp(side * 1.96 * 0.2) for side in (-1, 1))


@pytest.fixture
def read(tmp_path):
    def read(header, *rows, **settings):
        lines = [f"region,year,{header}", *(f"5,{2000 + at},{row}" for at, row in enumerate(rows))]
        (path := tmp_path / "assessment.csv").write_text("\n".join(lines))
        given = MonitoringSettings(file=path, date="11-01", **settings)
        return read_observations(given, ["5", "6"], 76)

    return read


def test_the_groups_of_an_assessment_are_by_age_and_are_called_estimates(read):
    got = read("wild_spat,small,market,total,market_log_se", "3e6,2e6,1e6,6e6,0.2")
    assert got.table[["quantity", "cohort", "low_mm", "high_mm", "value"]].to_numpy().tolist() == [
        ["wild_spat", "wild_spat", 0, math.inf, 3e6],
        ["small", "older", 0, 76, 2e6],
        ["market", "older", 76, math.inf, 1e6],
    ]
    assert got.table[["gear", "effort", "samples"]].iloc[0].tolist() == ["estimate", 1, 0]
    assert any("not counts" in note for note in got.notes)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("market,market_log_se", "2e6,0.2"),
        ("Market,SD of log market", "2e6,0.2"),
        ("market,market_sdlog", "2e6,0.2"),
        ("market,se(ln market)", "2e6,0.2"),
        ("market,cv_market", f"2e6,{CV}"),
        ("Market abundance,CV (%)", f"2e6,{100 * CV}"),
        ("market,Market S.E.", f"2e6,{2e6 * CV}"),
        ("Market (millions),Market standard error", f"2,{2 * CV}"),
        ("market,market_lower,market_upper", f"2e6,{LOW},{HIGH}"),
        ("market,market_lo95,market_hi95", f"2e6,{LOW},{HIGH}"),
        ("Market,Lower 95% CI,Upper 95% CI", f"2e6,{LOW},{HIGH}"),
        ("Market,90% lower,90% upper", f"2e6,{2e6 / math.exp(0.329)},{2e6 * math.exp(0.329)}"),
        ("quantity,estimate,se", f"market,2e6,{2e6 * CV}"),
    ],
)
def test_each_way_to_give_an_error_gives_the_same(read, header, row):
    [got] = read(header, row).table.itertuples()
    assert (got.quantity, got.value) == ("market", 2e6)
    assert got.log_se == pytest.approx(0.2, rel=1e-3)


HAZARD = math.log(2)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("natural_mortality,mortality_rate_log_se", "0.5,0.1"),
        ("natural_mortality,natural_mortality_se", f"0.5,{0.05 * HAZARD}"),
        ("Mortality (%),Mortality SE", f"50,{5 * HAZARD}"),
        ("M,M_cv", f"{HAZARD},0.1"),
        ("mortality,lower,upper", f"0.5,{1 - 2 ** -math.exp(-0.196)},{1 - 2 ** -math.exp(0.196)}"),
    ],
)
def test_a_mortality_is_a_share_with_the_error_of_its_rate(read, header, row):
    [got] = read(header, row).table.itertuples()
    assert (got.kind, got.value) == ("mortality", pytest.approx(0.5))
    assert got.log_se == pytest.approx(0.1, rel=0.01)


def test_a_zero_and_a_missing_error_follow_their_rules_and_a_blank_is_left_out(read):
    got = read("market,market_log_se", "8e5,0.1", "4e5,0.6", "6e5,", "0,0.1", ",")
    assert got.table["value"].tolist() == [8e5, 4e5, 6e5, 2e5]
    assert got.table["log_se"].tolist() == pytest.approx([0.1, 0.6, 0.55, 1])
    assert all(words in " ".join(got.notes) for words in ("0.55 is assumed", "taken for 200,000"))
    assert read("market", "8e5", gear="estimate").table["log_se"].tolist() == [0.5]


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("market per m2,market per m2 se", "12,3", "is a density"),
        ("natural_mortality,natural_mortality_se", "35,3", "no share"),
        ("mortality_rate,mortality_rate_se", "0.3,0.1", "a share or an instantaneous rate"),
        ("market,market_se", "12,3", "means or densities"),
        ("market,market_cv", "1e6,20", "as a fraction"),
        ("market,market_se", "-999,1", "line 2: market is '-999'"),
        ("market,market_lower,market_upper", "1e6,1,2", "outside its interval"),
        ("small,market,se", "1e6,1e6,1e5", "which estimate"),
        ("market,market_se", "1e6,1e5\n5,2000,2e6,1e5", "also on line 2"),
        ("spat,wild_spat,spat_se", "1e6,1e6,1e5", "overlap"),
    ],
)
def test_what_could_be_misread_is_refused(read, header, row, said):
    with pytest.raises(InputError, match=said):
        read(header, row)


def test_an_estimate_is_of_a_whole_unit(read):
    units = {"North": ["5", "6"]}
    with pytest.raises(InputError, match="a part of the unit North"):
        read("market,se", "1e6,1e5", units=units)
    assert read("market,se", "1e6,1e5", units=units, rename={"5": "North"}).units == units
