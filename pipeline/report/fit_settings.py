"""What a fit learnt of each setting and of each unit, as rows of intervals."""

from typing import Any

import numpy as np
import pandas as pd

from spatfall.pipeline.report.formatting import MINUS, joined
from spatfall.pipeline.report.panels import Axis
from spatfall.population.fitting.skill import in_words

_MOST_NAMED = 4
_OWN = "population.lengths."
_MEANINGS = {
    "growth_per_year": "the rate of growth",
    "growth_salinity": "the salinity that halves growth",
    "background_deaths_per_year": "the background mortality",
    "freshet_salinity": "the salinity at which freshets kill",
    "brackish_deaths_per_year": "the mortality in brackish water",
    "deaths_trend_per_year": "the yearly drift in ln(mortality) through the fitted years",
    "dermo_length_mm": "the length from which Dermo kills",
    "dermo_deaths_per_year": "the mortality from Dermo",
    "dermo_infection_per_year": "how fast Dermo builds",
    "dermo_clearance_per_year": "how fast fresh water clears Dermo",
    "dermo_salinity": "the salinity at which Dermo builds",
    "dermo_salinity_range": "how gradually Dermo follows salinity",
    "crab_deaths_per_year": "the mortality of spat from crabs",
    "drill_deaths_per_year": "the mortality from drills",
    "drill_salinity": "the salinity at which drills appear",
    "recruits_per_egg": "the spat from each egg",
    "spat_capacity_per_m2": "the spat that a reef keeps at most",
    "half_cover_m2_m2": "the shell that spat need",
    "spat_salinity": "the salinity that spat need",
    "spat_salinity_range": "how gradually spat follow salinity",
    "brackish_spat_ratio": "the spat that survive in brackish water",
    "box_half_life_days": "how long boxes last",
    "tow_catchability": "the share that a tow catches",
    "bushel_catchability": "the dredge’s catch of oysters against shell",
}
_RATES = {"spat": "spat", "deaths": "mortality", "growth": "growth", "spat_seen": "spat seen"}
_SCALES = {
    "year": "the good and bad years for {} that all reefs share",
    "neighbour": "the good and bad years for {} that neighbours share",
    "local": "each reef’s own good and bad years for {}",
    "reef": "the lasting differences between reefs in {}",
}


def meaning(setting: str) -> str:
    """Say in a few words what a fitted setting is. It is empty for one that the study added."""
    key = setting.removeprefix(_OWN)
    if key.endswith("_visit_sd"):
        return f"the surveys’ unstated error in {in_words(key.removesuffix('_visit_sd'))}"
    spreads = {
        f"{rate}_{scale}_sd": words.format(name)
        for rate, name in _RATES.items()
        for scale, words in _SCALES.items()
    }
    return (_MEANINGS | spreads).get(key, "")


def settings_rows(settings: pd.DataFrame) -> dict[str, Any]:
    """Prepare each setting's prior and posterior, and name those that the data left open."""
    rows = [_setting_row(row) for row in settings.to_dict("records")]
    of_spread = [row for row in rows if row["meaning"] and row["setting"].endswith("_sd")]
    of_rates = [row for row in rows if row not in of_spread]
    undetermined = [row["meaning"] or row["setting"] for row in of_rates if not row["determined"]]
    surprising = [
        row["meaning"]
        for row in of_rates
        if row["meaning"] and not row["prior_low"] <= row["median"] <= row["prior_high"]
    ]
    return {
        "surprising_words": joined(surprising, most=len(surprising)),
        "rates": of_rates,
        "spreads": of_spread,
        "undetermined": len(undetermined),
        "undetermined_words": joined(undetermined, "or", len(undetermined)),
    }


def _setting_row(row: dict[Any, Any]) -> dict[str, Any]:
    """Place a prior and a posterior on an axis of their own, in logs if they span a factor of 4."""
    prior, posterior = ("prior_low", "prior", "prior_high"), ("low", "median", "high")
    values = [row[name] for name in (*prior, *posterior)]
    least, most = min(values), max(values)
    axis = Axis(least, most if most > least else least + 1, {}, 0 < least < most / 4)
    width = row["high"] - row["low"]
    figures = int(np.clip(2 + np.log10(abs(row["median"]) / width + 1e-9), 2, 6)) if width else 3
    texts = [_figures(value, max(figures, 3) if at > 2 else 3) for at, value in enumerate(values)]
    return row | {
        "key": row["setting"].removeprefix(_OWN),
        "meaning": meaning(row["setting"]),
        "positions": axis.positions(values).tolist(),
        "texts": texts,
    }


def _figures(value: float, figures: int) -> str:
    nearest = float(f"{value:.{figures}g}")
    return f"{nearest:,g}".replace("-", MINUS)


def effects_rows(effects: pd.DataFrame) -> dict[str, Any]:
    """Prepare each unit's lasting factors, on a log axis for each rate, and say which stand out."""
    columns, sentences = {}, []
    for rate, rows in effects.groupby("rate", sort=False):
        by_unit = rows.set_index("reef")[["low", "median", "high"]]
        widest = max(1 / by_unit["low"].min(), by_unit["high"].max(), 1.3)
        tick = max(each for each in (1.25, 1.5, 2, 3, 5, 10, 30, 100) if each <= widest)
        axis = Axis(1 / widest, widest, {1 / tick: f"÷{tick}", 1: "1", tick: f"×{tick}"}, True)
        name = _RATES.get(str(rate), str(rate))
        columns[name] = {
            "rows": {
                unit: {**row, "positions": axis.positions(row).tolist()}
                for unit, row in by_unit.iterrows()
            },
            "ticks": axis.ticks,
        }
        clear = {
            "raised": by_unit[by_unit["low"] > 1].sort_values("median", ascending=False),
            "lowered": by_unit[by_unit["high"] < 1].sort_values("median"),
        }
        sentences += [
            f"Clearly {way} {name}: {joined(part.index, most=_MOST_NAMED)}."
            for way, part in clear.items()
            if len(part)
        ]
    return {
        "columns": columns,
        "names": list(effects["reef"].unique()),
        "words": " ".join(sentences) or "No unit clearly differs from the shared rates.",
    }
