"""A quadrat survey, as three tables that have been checked against each other."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, suggestion

ACRE_M2 = 4046.8564224
LONGEST_MM = 400
_LARGEST = 1e15
QUADRAT = ["station", "replicate"]


class Station(NamedTuple):
    area_m2: float
    gear_m2: Floats
    """By quadrat."""
    lengths_mm: Floats
    counts: Floats
    """By quadrat and length."""
    cultch_g: dict[str, Floats]
    """By type and quadrat. NaN where it was not measured."""


class Survey:
    """Every table has the columns `station` and `replicate`, and besides:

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
            cultch = pd.DataFrame(columns=[*QUADRAT, "type", "mass_g"])
        self.quadrats = _checked(quadrats, "quadrats", QUADRAT, ["area_m2", "gear_m2"])
        self.oysters = _checked(oysters, "oysters", QUADRAT, ["length_mm", "count"])
        self.cultch = _checked(cultch, "cultch", [*QUADRAT, "type"], ["mass_g"])
        self.month, self.notes = month, list(notes)
        self._check_sense()
        self._stations = self._by_station()
        if isinstance(cultch_includes_live, bool):
            cultch_includes_live = self.stations if cultch_includes_live else []
        self.cultch_includes_live = frozenset(cultch_includes_live)

    @property
    def stations(self) -> list[str]:
        return list(self._stations)

    def __getitem__(self, station: str) -> Station:
        return self._stations[station]

    def __repr__(self) -> str:
        return f"<Survey of {len(self.quadrats)} quadrats at {len(self._stations)} stations>"

    def _check_sense(self) -> None:
        quadrats = self.quadrats
        if quadrats.empty:
            raise InputError("the survey has no quadrats", "Add at least one.")
        area, gear = quadrats["area_m2"], quadrats["gear_m2"]
        first_area = area.groupby(quadrats["station"]).transform("first")
        _refuse(quadrats, quadrats.duplicated(QUADRAT), "is listed twice", "Keep one.")
        _refuse(quadrats, gear < 1e-4, "is under 1 cm²", "Give its area, gear_m2, in m².")
        _refuse(quadrats, gear > area, "is larger than its station", "Check the areas' units.")
        _refuse(quadrats, area != first_area, "gives its station another area", "Make them agree.")
        too_long = self.oysters["length_mm"] > LONGEST_MM
        _refuse(self.oysters, too_long, f"has an oyster over {LONGEST_MM} mm", "Check its length.")
        twice = self.cultch.duplicated([*QUADRAT, "type"])
        _refuse(self.cultch, twice, "has two weights for one type of cultch", "Keep one.")

    def _quadrat_of(self, table: pd.DataFrame) -> Ints:
        known = pd.MultiIndex.from_frame(self.quadrats[QUADRAT])
        found = known.get_indexer(pd.MultiIndex.from_frame(table[QUADRAT]))
        _refuse(table, found < 0, "is not among the quadrats", "Add it there, with its gear.")
        return found

    def _by_station(self) -> dict[str, Station]:
        types, weighed_in = self.cultch["type"].to_numpy(), self._quadrat_of(self.cultch)
        cultch_g = {name: np.full(len(self.quadrats), np.nan) for name in dict.fromkeys(types)}
        for name, masses in cultch_g.items():
            masses[weighed_in[types == name]] = self.cultch["mass_g"].to_numpy()[types == name]
        found_in = self._quadrat_of(self.oysters)
        length, count = self.oysters[["length_mm", "count"]].to_numpy().T
        area, gear = self.quadrats[["area_m2", "gear_m2"]].to_numpy().T
        replicate = self.quadrats["replicate"].to_numpy()
        rows_of = self.oysters.groupby("station").indices
        place = np.empty(len(self.quadrats), int)
        stations = {}
        for name, own in self.quadrats.groupby("station", sort=False).indices.items():
            own = own[np.argsort(replicate[own])]  # so that the rows' order changes no resample
            place[own] = np.arange(len(own))
            rows = rows_of.get(name, np.empty(0, int))
            rows = rows[count[rows] > 0]
            lengths, column = np.unique(length[rows], return_inverse=True)
            counts = np.zeros((len(own), len(lengths)))
            np.add.at(counts, (place[found_in[rows]], column), count[rows])
            masses_g = {kind: masses[own] for kind, masses in cultch_g.items()}
            stations[name] = Station(float(area[own[0]]), gear[own], lengths, counts, masses_g)
        return stations


def _checked(given: pd.DataFrame, name: str, labels: list[str], amounts: list[str]) -> pd.DataFrame:
    for column in labels + amounts:
        if column not in given:
            remedy = suggestion(column, map(str, given.columns))
            raise InputError(f"the table of {name} has no column '{column}'", remedy)
    table = given[labels + amounts].reset_index(drop=True)
    _refuse(table, table[labels].isna().any(axis=1), f"has a blank name in {name}", "Fill it in.")
    table = table.astype(dict.fromkeys(labels, str))
    for column in amounts:
        values = pd.to_numeric(table[column], errors="coerce").astype(float)
        is_unmeasured = table[column].isna() & (column == "mass_g")
        is_bad = ~(values.between(0, _LARGEST) | is_unmeasured)
        _refuse(table, is_bad, f"has no usable {column}", f"Give 0 to {_LARGEST:g}.")
        table[column] = values
    return table


def _refuse(table: pd.DataFrame, is_bad: pd.Series, cause: str, remedy: str) -> None:
    if is_bad.any():
        station, replicate = table[QUADRAT].iloc[int(np.argmax(is_bad))]
        raise InputError(f"quadrat {replicate} of station {station} {cause}", remedy)
