"""The variables of all the files of a run, each joined into one series in our units."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import pairwise
from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError, listing
from spatfall.core.units import FOOT_M
from spatfall.hydro.importing.clock import Clock, Dating
from spatfall.hydro.importing.fields import Field, Timeline, constant
from spatfall.hydro.importing.units import FLUX, LENGTH, SPEED, conversion
from spatfall.hydro.settings.importing import ImportSettings

_VALUES_PER_READ = 250_000
_UNDECLARED_FILLS = (-999, -9999, -99999, -999999, 9999, 99999)
_POWERS_OF_LENGTH = {LENGTH: 1, SPEED: 1, FLUX: 2}


@dataclass(frozen=True, eq=False)
class Stored:
    """One variable of one file."""

    path: Path
    name: str
    sizes: Mapping[str, int]
    """By dimension, without time."""
    read: Callable[[slice], Floats]
    """Those records, with NaN for missing values. A constant has one."""
    clock: Clock | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)
    records_at_once: bool = False
    """Whether reading many records costs little more than reading one."""

    def said(self, attribute: str) -> str:
        return self.attributes.get(attribute, "")


class _Part(NamedTuple):
    """The records that a run takes from one file."""

    stored: Stored
    rows: Ints
    seconds: Floats


class Catalogue:
    """What keeps the files from driving larvae is kept in `faults`, so they can be described."""

    def __init__(self, variables: Sequence[Stored], settings: ImportSettings) -> None:
        self.settings = settings
        self.places: dict[str, str] = {}
        """Nodes, cells or edges, by the dimension that counts them. A reader fills this in."""
        self._by_name: dict[str, list[Stored]] = defaultdict(list)
        for stored in variables:
            self._by_name[stored.name].append(stored)
        clocks = dict.fromkeys(stored.clock for stored in variables)
        self.dating = Dating([clock for clock in clocks if clock], settings)
        self._seconds = cache(self.dating.seconds)
        self.notes, self.faults = self.dating.notes, self.dating.faults
        self.warnings: list[str] = []
        self.asked: set[str] = set()
        """The quantities that the reader looked for by name."""

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Stored:
        """As the first file to hold it has it."""
        if name not in self:
            raise InputError(f"the files have no variable '{name}'", self.holdings)
        return self._by_name[name][0]

    @property
    def variables(self) -> list[Stored]:
        return [files[0] for files in self._by_name.values()]

    @property
    def holdings(self) -> str:
        names = sorted(self._by_name, key=lambda name: self[name].clock is None)
        return f"They hold {listing(names, 60) or 'no variables'}."

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self), None)

    def find(self, quantity: str, *usual: str) -> str | None:
        """The variable that the user names for it, or else the first usual one that is there."""
        self.asked.add(quantity)
        given = {str(key): name for key, name in self.settings.names.items()}.get(quantity)
        if given and given not in self:
            cause = f"the files have no variable '{given}'"
            raise InputError(cause, self.holdings, key=f"names.{quantity}")
        return None if quantity in self.settings.leave_out else given or self.first_of(*usual)

    def constant(self, name: str) -> Floats:
        """A part of the mesh, on which all the files must agree."""
        values = self[name].read(slice(0, 1))[0]
        for other in self._by_name[name][1:]:
            theirs = other.read(slice(0, 1))[0]
            if theirs.shape != values.shape or not np.allclose(theirs, values, 1e-6, 1e-6, True):
                raise _another_mesh(other, self[name])
        return values

    def field(self, name: str, kind: str = "") -> Field:
        """In our unit of that kind. Between records it is linear in time."""
        first, files = self[name], self._by_name[name]
        for other in files:
            if list(other.sizes.values()) != list(first.sizes.values()):
                raise _another_mesh(other, first)
        axis, place = next(
            ((at, self.places[each]) for at, each in enumerate(first.sizes) if each in self.places),
            (0, ""),
        )
        others = [size for at, size in enumerate(first.sizes.values()) if at != axis]
        units = {stored: self._conversion(stored, kind) for stored in files}

        def converted(stored: Stored, values: Floats) -> Floats:
            scale, offset = units[stored]
            values = without_fills(values) * scale + offset
            return np.moveaxis(values, axis, 0) if values.ndim else values

        if timed := [stored for stored in files if stored.clock]:
            series = _series(name, self._joined(timed), converted)
        else:
            series = constant(converted(first, self.constant(name)))
        return replace(series, place=place, layers=prod(others) if others else 0)

    def _conversion(self, stored: Stored, kind: str) -> tuple[float, float]:
        if self.settings.length_unit and kind in _POWERS_OF_LENGTH:
            metres = FOOT_M if self.settings.length_unit == "ft" else 1.0
            return metres ** _POWERS_OF_LENGTH[kind], 0.0
        if found := conversion(kind, stored.said("units")) if kind else (1.0, 0.0):
            return found
        cause = f"{stored.name} is in '{stored.said('units')}', which is not a known unit of {kind}"
        remedy = "set length_unit" if kind in _POWERS_OF_LENGTH else "list it under leave_out"
        self.faults.append(InputError(cause, f"Correct its units, or {remedy}.", stored.path))
        return np.nan, 0.0

    def _joined(self, files: list[Stored]) -> list[_Part]:
        """In order of time. Where two overlap, the later takes over from its first record."""
        parts = sorted(map(self._part, files), key=lambda part: part.seconds[0])
        kept = []
        for earlier, later in pairwise(parts):
            names = f"{_label(earlier, later)} and {_label(later, earlier)}"
            before = earlier.seconds < later.seconds[0]
            if not before.any() or later.seconds[-1] <= earlier.seconds[-1]:
                cause = f"{names} both hold {later.stored.name} for the same times"
                remedy = "Leave one out; or, if each counts from its own start, give start_dates."
                self.faults.append(InputError(cause, remedy))
            elif not before.all():
                self.notes.append(
                    "Some files overlap in time. The one that starts later is used from its first "
                    "record on, as after a restart."
                )
            kept.append(_Part(earlier.stored, earlier.rows[before], earlier.seconds[before]))
        return [*kept, parts[-1]]

    def _part(self, stored: Stored) -> _Part:
        assert stored.clock
        seconds = self._seconds(stored.clock)
        rows = np.flatnonzero(np.isfinite(seconds))
        steps = np.diff(seconds[rows], append=np.inf)
        if (steps < 0).any():
            cause = f"its time runs backwards after record {rows[(steps < 0).argmax()] + 1}"
            raise InputError(cause, "Give the runs in it as separate files.", stored.path)
        if not steps.all():
            self.notes.append(f"{stored.path.name} repeats a time. The later record is used.")
        return _Part(stored, rows[steps > 0], seconds[rows[steps > 0]])


def without_fills(values: Floats) -> Floats:
    """Models use these for missing values whatever their files declare."""
    return np.where(np.isin(values, _UNDECLARED_FILLS), np.nan, values)


def _series(name: str, parts: list[_Part], converted: Callable[[Stored, Floats], Floats]) -> Field:
    seconds = np.concatenate([part.seconds for part in parts])
    owners = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    rows = np.concatenate([part.rows for part in parts])
    first = parts[0].stored
    many = max(1, _VALUES_PER_READ // max(prod(first.sizes.values()), 1))
    size = many if first.records_at_once else 1

    @lru_cache(maxsize=1)
    def block(stored: Stored, number: int) -> Floats:
        return stored.read(slice(number * size, (number + 1) * size))

    @lru_cache(maxsize=2)
    def record(index: int) -> Floats:
        stored, (number, row) = parts[owners[index]].stored, divmod(int(rows[index]), size)
        return converted(stored, block(stored, number)[row])

    def at(moment: float) -> Floats:
        after = min(int(np.searchsorted(seconds, moment)), len(seconds) - 1)
        if seconds[after] <= moment or after == 0:
            return record(after)
        share = (moment - seconds[after - 1]) / (seconds[after] - seconds[after - 1])
        return (1 - share) * record(after - 1) + share * record(after)

    return Field(at, (Timeline(name, seconds),))


def _label(part: _Part, other: _Part) -> str:
    path = part.stored.path
    return str(path) if path.name == other.stored.path.name else path.name


def _another_mesh(stored: Stored, first: Stored) -> InputError:
    return InputError(
        f"its {stored.name} does not match that of {first.path.name}",
        "Give the files of one run on one mesh, and merge a parallel run's parts first.",
        stored.path,
    )
