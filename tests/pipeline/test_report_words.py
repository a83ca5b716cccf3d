"""What the report says of results whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from spatfall.pipeline.analysis.comparison import differences, standings
from spatfall.pipeline.report.answer import headline, leaders
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import percent, rounded
from spatfall.pipeline.report.standings import HARVEST, STOCK, Standings

WEATHER = np.linspace(0, 5000, 39)  # the ends of the interval are the 2nd and the 38th


def ranked(harvest_gap, stock_gap=10, start=100, dwindling=(), basis="draws"):
    """The plan `kind` is that far from `hard` in each future."""
    plans = Standings.__new__(Standings)
    runs = {
        STOCK: pd.DataFrame({"hard": WEATHER, "kind": WEATHER + stock_gap}),
        HARVEST: pd.DataFrame({"hard": 900 + WEATHER, "kind": 900 + WEATHER + harvest_gap}),
    }
    vars(plans).update(
        runs=runs,
        basis=basis,
        spreads={output: standings(each) for output, each in runs.items()},
        differences={output: differences(each) for output, each in runs.items()},
        names=standings(runs[STOCK]).index.tolist(),
        summary=pd.DataFrame({"initial_market_bushels": {"hard": 100, "kind": start}}),
        dwindling=dwindling,
    )
    return plans


@pytest.mark.parametrize(
    ("plans", "words"),
    [
        (ranked(5), "“kind” leaves the most oysters and also lands the most."),
        (ranked(5, np.arange(-9, 30)), "seems to leave the most oysters and also lands the most."),
        (ranked(np.arange(-9, 30)), "leaves the most oysters and also seems to land the most."),
        (ranked(-np.arange(11, 50)), "It lands 12 to 48 bushels less than “hard”."),
        (ranked(np.arange(-30, 9)), "from 29 bushels less to 7 bushels more than “hard”."),
        (ranked(np.arange(-30, 9), basis="few"), "It lands about 11 bushels less than “hard”."),
        (ranked(-5, start=200), "starts with more. It lands about 5 bushels less than “hard”."),
        (ranked(5, dwindling=["kind"]), "The harvest of “kind” does not last."),
    ],
)
def test_the_headline_gives_the_cost_in_harvest_future_by_future(plans, words):
    assert headline(plans).endswith(words)


@pytest.mark.parametrize(
    ("stock_gap", "basis", "words", "is_sure"),
    [
        (10, "draws", "Ahead of every other plan in nearly every future.", True),
        (np.arange(-9, 30), "draws", "Too close to call against “hard”.", False),
        (0, "draws", "It ties with “kind”.", False),
        (10, "chance", "Nothing else was tested.", False),
        (10, "few", "How sure this lead is was not tested.", False),
    ],
)
def test_a_lead_is_called_sure_only_if_it_survives_the_futures(stock_gap, basis, words, is_sure):
    first = leaders(ranked(5, stock_gap, basis=basis))[0]
    assert first.confidence.endswith(words) and first.is_sure == is_sure


def test_rounding_makes_no_false_zero_or_certainty():
    assert [rounded(each) for each in (485_167, -1e-9, 0.0567, 99.96)] == [
        "485,000",
        "0",
        "0.057",
        "100",
    ]
    assert [percent(each) for each in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]


def test_the_largest_files_stay_outside_a_full_page():
    downloads, noise = Downloads(), np.random.default_rng(1)
    for name, rows in (("large", 5000), ("small", 10), ("middling", 500)):
        downloads.add_table(name, pd.DataFrame({"x": noise.random(rows)}))
    packed = downloads.packed(10_000)
    assert list(packed) == ["small.csv", "middling.csv"] and len("".join(packed.values())) < 10_000
