"""The findings of Soniat et al. (2012) and Cooper (2013) beside those of our shell budget.

The starting sizes are fitted to each year's starting stock, and to no result. Where the two works
leave a choice, it was made with their tables in view, so all counts as chosen after looking.
"""

from pathlib import Path

import pandas as pd

from spatfall.population.reproductions import known_differences
from spatfall.population.reproductions.findings import (
    WORKED_EXAMPLE,
    Comparison,
    above,
    count_finding,
    near,
    number_finding,
    with_known,
)
from spatfall.population.reproductions.soniat import breton_sound, worked_examples
from spatfall.population.shell_budget.harvests import harvest_table

_OUTPUTS = {
    "sack_thousand_sacks": "sack oysters fished",
    "seed_thousand_sacks": "seed and shell fished",
    "cultch_thousand_sacks": "shell fished",
    "dead_percent": "oysters dead",
    "final_oysters_m2": "final density",
    "final_cultch_g_m2": "final cultch",
    "final_live_shell_g_m2": "final live shell",
    "reef_mass_percent": "final reef mass",
}
_KINDS = ("sack", "seed")
_ALLOWED_CHANGE_PERCENT = 5  # the paper's criterion of sustainability, on reef mass


def reproduce(figures: Path | None = None) -> list[Comparison]:
    """Run the papers' cases and compare them with their tables, drawing into `figures` if given."""
    ours, theirs = breton_sound.table_4(), breton_sound.published(4)
    theirs["reef_mass_percent"] = 100 - theirs["reef_mass_loss_percent"]
    table_5 = breton_sound.published(5)
    actual = pd.DataFrame({f"{kind}_sacks": table_5[f"{kind}_harvest_sacks"] for kind in _KINDS})
    our_sacks = {f"{kind}_sacks": 1000 * ours[f"{kind}_thousand_sacks"] for kind in _KINDS}
    harvests = harvest_table(actual, table_5.assign(**our_sacks))
    if figures:
        from spatfall.population.reproductions.soniat.figures import draw

        draw(figures, ours, theirs, _OUTPUTS, harvests)
    comparisons = [
        *_table_4(ours, theirs),
        *_loss_of_reef_mass(ours, theirs),
        *_table_5(harvests, harvest_table(actual, table_5)),
        Comparison(
            "Soniat: sustainable sack harvest, with half the cultch over all of it",
            breton_sound.sustainable_sacks(breton_sound.CULTCH_G_M2 / 2)
            / breton_sound.sustainable_sacks(breton_sound.CULTCH_G_M2),
            "larger",
            above(1),
        ),
        *(each._replace(is_worked_example=True) for each in _cooper()),
    ]
    return with_known(comparisons, known_differences.SONIAT)


def _table_4(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Comparison]:
    """Judge each output by its worst year. The median is context."""
    comparisons = []
    for column, name in _OUTPUTS.items():
        # A year in which neither fishes says nothing. One in which only we do gives infinity.
        ratios = (ours[column] / theirs[column])[(ours[column] != 0) | (theirs[column] != 0)]
        year = (ratios - 1).abs().idxmax()
        title = f"Soniat Table 4, {name}"
        worst = number_finding(f"{title}: worst ratio ({year})", ratios[year], 1)
        if column == "reef_mass_percent":  # what the paper prints is the loss, judged below
            worst = worst._replace(rule=None)
        comparisons += [Comparison(f"{title}: median ratio", ratios.median(skipna=False), 1), worst]
    return comparisons


def _loss_of_reef_mass(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Comparison]:
    points_off = (ours["reef_mass_percent"] - theirs["reef_mass_percent"]).abs().max()
    our_loss, their_loss = 100 - ours["reef_mass_percent"], theirs["reef_mass_loss_percent"]
    title = "Soniat Table 4, loss of reef mass"
    return [
        Comparison(f"{title}: most percentage points off", points_off, 0),
        count_finding(
            f"{title}: years within 10%",
            (near(printed).admits(our_loss[year]) for year, printed in their_loss.items()),
        ),
        count_finding(
            f"{title}: years with the paper's verdict on a change of 5%",
            our_loss.abs().le(_ALLOWED_CHANGE_PERCENT)
            == their_loss.abs().le(_ALLOWED_CHANGE_PERCENT),
        ),
    ]


def _table_5(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Comparison]:
    """Compare, year by year, whether the actual harvest exceeded the sustainable one."""
    return [
        count_finding(
            f"Soniat Table 5, years with the paper's verdict on the {kind} harvest",
            ours[f"{kind}_exceeded"] == theirs[f"{kind}_exceeded"],
        )
        for kind in _KINDS
    ]


def _cooper() -> list[Comparison]:
    """Count each worked example as one finding, judged by its worst cell. The cells are context."""
    oysters, cultch_g = worked_examples.station_1()
    table_3 = [
        Comparison(f"Cooper Table 3, oysters of {length_mm} mm", float(ours), printed)
        for (length_mm, printed), ours in zip(worked_examples.TABLE_3.items(), oysters, strict=True)
    ]
    table_5 = [
        Comparison(f"Cooper Table 5, g of {kind.replace('_', ' ')}", float(ours), printed)
        for (kind, printed), ours in zip(worked_examples.TABLE_5.items(), cultch_g, strict=True)
    ]
    printed_tonnes = worked_examples.FIGURE_19
    tonnes_off = float((worked_examples.figure_19() - printed_tonnes).abs().to_numpy().max())
    return [
        *table_3,
        _worst_cell("Cooper Table 3", table_3),
        *table_5,
        _worst_cell("Cooper Table 5", table_5),
        Comparison("Cooper Fig. 19, most tonnes off", tonnes_off, 0),
        Comparison(
            "Cooper Fig. 19: largest error, over the least cultch",
            tonnes_off / printed_tonnes["cultch"].min(),
            0,
            WORKED_EXAMPLE,
        ),
    ]


def _worst_cell(table: str, cells: list[Comparison]) -> Comparison:
    errors = pd.Series([abs(cell.ours / float(cell.published) - 1) for cell in cells])
    name = f"{table}: largest relative error"
    return Comparison(name, errors.max(skipna=False), 0, WORKED_EXAMPLE)
