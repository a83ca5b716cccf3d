"""Soniat et al. (2012) and Cooper (2013) beside ours."""

from pathlib import Path

import pandas as pd

from spatfall.population.reproductions.findings import Comparison, within
from spatfall.population.reproductions.soniat import breton_sound, worked_examples
from spatfall.population.shell_budget.harvests import harvest_table

OUTPUTS = {
    "sack_thousand_sacks": "sack oysters fished",
    "seed_thousand_sacks": "seed and shell fished",
    "cultch_thousand_sacks": "shell fished",
    "dead_percent": "oysters dead",
    "final_oysters_m2": "final density",
    "final_cultch_g_m2": "final cultch",
    "final_live_shell_g_m2": "final live shell",
    "reef_mass_percent": "final reef mass",
}


def reproduce(figures: Path | None = None) -> list[Comparison]:
    """Only the starting sizes are fitted, to the starting stock. Every output is predicted."""
    ours, theirs = breton_sound.table_4(), breton_sound.published(4)
    theirs["reef_mass_percent"] = 100 - theirs["reef_mass_loss_percent"]
    table_5 = breton_sound.published(5)
    actual = table_5[["sack_harvest_sacks", "seed_harvest_sacks"]].set_axis(
        ["sack_sacks", "seed_sacks"], axis=1
    )
    our_sacks = {
        f"{kind}_sacks": 1000 * ours[f"{kind}_thousand_sacks"] for kind in ("sack", "seed")
    }
    harvests = harvest_table(actual, table_5.assign(**our_sacks))
    if figures:
        from spatfall.population.reproductions.soniat.figures import draw

        draw(figures, ours, theirs, OUTPUTS, harvests)
    return [
        *_table_4(ours, theirs),
        *_table_5(harvests, harvest_table(actual, table_5)),
        *_cooper(),
    ]


def _table_4(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Comparison]:
    found = []
    for column, name in OUTPUTS.items():
        # A year in which neither fishes says nothing. One in which only we do gives infinity.
        ratios = (ours[column] / theirs[column])[(ours[column] != 0) | (theirs[column] != 0)]
        worst = (ratios - 1).abs().idxmax()
        title = f"Soniat Table 4, {name}"
        found += [
            within(f"{title}: median ratio", ratios.median(skipna=False), 1, "predicted", 0.02),
            within(f"{title}: worst ratio ({worst})", ratios[worst], 1, "predicted", 0.1),
        ]
    # The printed loss of reef mass is a small difference that changes sign, so it has no ratio.
    points = (ours["reef_mass_percent"] - theirs["reef_mass_percent"]).abs().max()
    name = "Soniat Table 4, loss of reef mass: most percentage points off"
    return [*found, Comparison(name, points, 0, "predicted")]


def _table_5(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Comparison]:
    found = []
    for kind in ("sack", "seed"):
        agree = ours[f"{kind}_exceeded"] == theirs[f"{kind}_exceeded"]
        name = f"Soniat Table 5, years with the paper's verdict on the {kind} harvest"
        found.append(Comparison(name, int(agree.sum()), len(agree), "predicted"))
    return found


def _cooper() -> list[Comparison]:
    oysters, cultch_g = worked_examples.station_1()
    named = {f"Table 3, oysters of {mm} mm": n for mm, n in worked_examples.TABLE_3.items()}
    named |= {
        f"Table 5, g of {kind}".replace("_", " "): g for kind, g in worked_examples.TABLE_5.items()
    }
    off_t = (worked_examples.figure_19() - worked_examples.FIGURE_19).abs().to_numpy().max()
    return [
        *(
            within(f"Cooper {name}", float(ours), theirs, "worked example", 1e-5)
            for (name, theirs), ours in zip(named.items(), [*oysters, *cultch_g], strict=True)
        ),
        # The figure's months each round to a tonne.
        Comparison("Cooper Fig. 19, most tonnes off", float(off_t), 0, "worked example", 0, 2),
    ]
