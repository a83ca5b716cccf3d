"""Budgets: what the mesh holds, against what was counted on its way in and out."""

from typing import NamedTuple


class Budget(NamedTuple):
    """The budget of water in m³, or of a constituent in its unit times m³."""

    start: float
    open_boundary: float
    rivers: float
    surface: float
    bed: float
    seams: float
    """What appeared where one segment of a run gave way to the next."""
    end: float

    @property
    def error(self) -> float:
        """What is unaccounted for, as a share of what the mesh holds."""
        missing = self.start + self.open_boundary + self.rivers + self.surface + self.bed
        missing += self.seams - self.end
        return abs(missing) / (max(abs(self.start), abs(self.end)) or 1.0)
