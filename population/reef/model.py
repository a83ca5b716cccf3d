"""What a model of living oysters must offer, to run on every reef of a study.

The model feeds, grows, spawns and kills its oysters. All else is shared: the starting stock,
settlement through the matrix, larvae from outside, relief, Dermo, harvest, planting, dead shell
and the outputs. Those act on the oysters through `add` and `remove` alone.

A model is made as `Model(settings, areas_m2, water)`, from the whole `population` section. `water`
maps salinity, temperature and any of tss, oxygen and chlorophyll to daily values (day, reef),
through years of 365 days from 1 January. Counts are of oysters on a whole reef.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from spatfall.core.arrays import Flags, Floats, Ints

SETTLING_LENGTH_MM = 0.3


class Oysters(NamedTuple):
    """A row for each set of like oysters. Rows may be empty, and in any order."""

    reef: Ints
    number: Floats
    length_mm: Floats
    """Of the shell, which never shrinks. Size limits and market size go by it."""
    shell_g: Floats
    """Of each: `settings.shell.mass_g` of its length."""
    dry_tissue_g: Floats
    """Of each."""
    is_spat: Flags
    """Whether they are this year's set."""
    age_years: Ints | None = None
    """If the model knows it."""


class Spell(NamedTuple):
    """What happened on each reef in some days of living."""

    deaths: Floats
    dead_shell_g: Floats
    grown_shell_g: Floats
    """The change in live shell is this less `dead_shell_g`."""
    spat: Floats
    """The spat that the spawning would yield at the reference transport success."""
    filtered_m3: Floats


class Living(Protocol):
    """The oysters of one replicate."""

    def oysters(self) -> Oysters:
        """As they are now. The arrays need hold only until the next change."""

    def live(self, first_day: int, end_day: int) -> Spell:
        """Days count from 0, and `end_day` is left out. Spells follow on, each within a month."""

    def add(self, number: Floats, length_mm: float, age_years: int) -> Oysters:
        """Put so many on each reef, and give those that were added, after any rounding."""

    def remove(self, shares: Floats) -> Floats:
        """Take a share of each row of `oysters()`, and give the number taken from each."""


class LivingModel(Protocol):
    """Set up once for an estuary. It must pickle, and no replicate may change it."""

    @property
    def settling_days(self) -> Sequence[int]:
        """Days of the year, from 1, at whose end all spat spawned since the last one settle."""

    @property
    def notes(self) -> Sequence[str]:
        """What a reader of the results must know about this model."""

    def empty_reefs(self, key: int) -> Living:
        """`key`, below 2**63, decides all that is left to chance."""
