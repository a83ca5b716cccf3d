"""The survey that the models take: quadrats, their living oysters and their cultch."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, suggestion
from spatfall.population.surveys.layouts import LONGEST_MM

QUADRAT_KEY = ["station", "replicate"]
"""The columns that together identify a quadrat in a survey."""
_LARGEST_AMOUNT = 1e15


class Station(NamedTuple):
    """One station's quadrats, as arrays in the order of the replicates' names."""

    area_m2: float
    gear_m2: Floats
    """Each quadrat's area."""
    lengths_mm: Floats
    """The distinct lengths of the living oysters, ascending."""
    counts: Floats
    """Living oysters, by quadrat and length."""
    cultch_g: dict[str, Floats]
    """The mass of each type of cultch, by quadrat. NaN where it was not measured."""


class Survey:
    """A quadrat survey of one or more stations, as three tables checked against each other.

    Every table has the columns `station` and `replicate`, and besides:

    quadrats  `gear_m2`, and the station's `area_m2`. One row for each, empty ones too.
    oysters   `length_mm` and `count`, of the living.
    cultch    `type` and `mass_g`. No row, or NaN, means not measured, which is not zero.

    `month` is when it was made. With `cultch_includes_live`, the shell was weighed with the living
    oysters on it: everywhere, or at the stations named. `notes` are passed on to the results.
    """

    def __init__(
        self,
        quadrats: pd.DataFrame,
        oysters: pd.DataFrame,
        cultch: pd.DataFrame | None = None,
        *,
        month: int | None = None,
        cultch_includes_live: bool | Collection[str] = False,
        notes: Sequence[str] = (),
    ) -> None:
        if cultch is None:
            cultch = pd.DataFrame(columns=[*QUADRAT_KEY, "type", "mass_g"])
        self.quadrats = _checked_table(quadrats, "quadrats", QUADRAT_KEY, ["area_m2", "gear_m2"])
        self.oysters = _checked_table(oysters, "oysters", QUADRAT_KEY, ["length_mm", "count"])
        self.cultch = _checked_table(cultch, "cultch", [*QUADRAT_KEY, "type"], ["mass_g"])
        self.month, self.notes = month, list(notes)
        self._check_consistency()
        self._stations = self._by_station()
        if isinstance(cultch_includes_live, bool):
            cultch_includes_live = self.stations if cultch_includes_live else []
        self.cultch_includes_live = frozenset(cultch_includes_live)

    @property
    def stations(self) -> list[str]:
        """The stations' names, in the order in which the quadrats first list them."""
        return list(self._stations)

    def __getitem__(self, station: str) -> Station:
        return self._stations[station]

    def __repr__(self) -> str:
        return f"<Survey of {len(self.quadrats)} quadrats at {len(self._stations)} stations>"

    def _check_consistency(self) -> None:
        quadrats = self.quadrats
        if quadrats.empty:
            raise InputError("the survey has no quadrats", "Add at least one.")
        area, gear = quadrats["area_m2"], quadrats["gear_m2"]
        first_area = area.groupby(quadrats["station"]).transform("first")
        _refuse_rows(quadrats, quadrats.duplicated(QUADRAT_KEY), "is listed twice", "Keep one.")
        _refuse_rows(quadrats, gear < 1e-4, "is under 1 cm²", "Give its area, gear_m2, in m².")
        _refuse_rows(quadrats, gear > area, "is larger than its station", "Check the areas' units.")
        _refuse_rows(
            quadrats, area != first_area, "gives its station another area", "Make them agree."
        )
        too_long = self.oysters["length_mm"] > LONGEST_MM
        _refuse_rows(
            self.oysters, too_long, f"has an oyster over {LONGEST_MM} mm", "Check its length."
        )
        twice = self.cultch.duplicated([*QUADRAT_KEY, "type"])
        _refuse_rows(self.cultch, twice, "has two weights for one type of cultch", "Keep one.")

    def _quadrat_rows(self, table: pd.DataFrame) -> Ints:
        """Find the row of `quadrats` that each row of `table` belongs to."""
        known = pd.MultiIndex.from_frame(self.quadrats[QUADRAT_KEY])
        found = known.get_indexer(pd.MultiIndex.from_frame(table[QUADRAT_KEY]))
        _refuse_rows(table, found < 0, "is not among the quadrats", "Add it there, with its gear.")
        return found

    def _by_station(self) -> dict[str, Station]:
        types, quadrat_of_cultch = self.cultch["type"].to_numpy(), self._quadrat_rows(self.cultch)
        cultch_g = {name: np.full(len(self.quadrats), np.nan) for name in dict.fromkeys(types)}
        for name, masses in cultch_g.items():
            masses[quadrat_of_cultch[types == name]] = self.cultch["mass_g"].to_numpy()[
                types == name
            ]
        quadrat_of_oyster = self._quadrat_rows(self.oysters)
        length, count = self.oysters[["length_mm", "count"]].to_numpy().T
        area, gear = self.quadrats[["area_m2", "gear_m2"]].to_numpy().T
        replicate = self.quadrats["replicate"].to_numpy()
        oyster_rows = self.oysters.groupby("station").indices
        position = np.empty(len(self.quadrats), int)
        stations = {}
        for name, members in self.quadrats.groupby("station", sort=False).indices.items():
            members = members[
                np.argsort(replicate[members])
            ]  # so that the rows' order changes no resample
            position[members] = np.arange(len(members))
            rows = oyster_rows.get(name, np.empty(0, int))
            rows = rows[count[rows] > 0]
            lengths, column = np.unique(length[rows], return_inverse=True)
            counts = np.zeros((len(members), len(lengths)))
            np.add.at(counts, (position[quadrat_of_oyster[rows]], column), count[rows])
            masses_g = {kind: masses[members] for kind, masses in cultch_g.items()}
            stations[name] = Station(
                float(area[members[0]]), gear[members], lengths, counts, masses_g
            )
        return stations


def _checked_table(
    given: pd.DataFrame, name: str, labels: list[str], amounts: list[str]
) -> pd.DataFrame:
    """Copy a table with its labels as text and its amounts as floats, or refuse it."""
    for column in labels + amounts:
        if column not in given:
            remedy = suggestion(column, map(str, given.columns))
            raise InputError(f"the table of {name} has no column '{column}'", remedy)
    table = given[labels + amounts].reset_index(drop=True)
    _refuse_rows(
        table, table[labels].isna().any(axis=1), f"has a blank name in {name}", "Fill it in."
    )
    table = table.astype(dict.fromkeys(labels, str))
    for column in amounts:
        values = pd.to_numeric(table[column], errors="coerce").astype(float)
        is_unmeasured = table[column].isna() & (column == "mass_g")
        is_bad = ~(values.between(0, _LARGEST_AMOUNT) | is_unmeasured)
        _refuse_rows(table, is_bad, f"has no usable {column}", f"Give 0 to {_LARGEST_AMOUNT:g}.")
        table[column] = values
    return table


def _refuse_rows(table: pd.DataFrame, is_bad: pd.Series, cause: str, remedy: str) -> None:
    """Raise an error that names the quadrat of the first bad row, if there is one."""
    if is_bad.any():
        station, replicate = table[QUADRAT_KEY].iloc[int(np.argmax(is_bad))]
        raise InputError(f"quadrat {replicate} of station {station} {cause}", remedy)
