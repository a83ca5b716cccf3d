"""What describes a bed. Values are from Solinger et al. (2022) unless marked."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.errors import InputError, suggestion
from spatfall.core.settings.section import InputFile, Section, Share, refusal
from spatfall.population.surface_area.delaware import BED_GROUPS

Positive = Annotated[float, Field(gt=0)]
YearlyShare = Annotated[float, Field(ge=0, lt=1)]
"""The share that one cause would kill in a year if it acted alone."""


class BedGrowth(Section):
    """Von Bertalanffy's curve (Eq. 5), and an oyster's width and surface (Eqs. 6 and 7)."""

    longest_mm: float = Field(ge=30, le=400)
    """The length that old oysters approach."""
    rate_per_year: float = Field(gt=0, le=5)
    """Von Bertalanffy's K."""
    age_at_no_length_years: float = Field(0.2, ge=-2, le=2)
    """Von Bertalanffy's t₀."""
    width_factor: Positive = 2.71
    """Width is this times length to `width_exponent`, both in mm."""
    width_exponent: float = Field(0.71, gt=0, le=2)
    shape_factor: float = Field(0.8, gt=0, le=1)
    """A valve's area over its length times its width."""

    def length_mm(self, age_months: float) -> float:
        years = max(age_months / 12 - self.age_at_no_length_years, 0)
        return self.longest_mm * (1 - math.exp(-self.rate_per_year * years))

    def surface_mm2(self, length_mm: float) -> float:
        """Of the outside of both valves."""
        width_mm = self.width_factor * length_mm**self.width_exponent
        return 2 * self.shape_factor * length_mm * width_mm


class BedMortality(Section):
    """Natural deaths, as shares a year, and the sizes that disease and the fishery take."""

    juvenile_per_year: YearlyShare = 0.9
    juvenile_below_mm: float = Field(35, ge=0)
    adult_per_year: YearlyShare = 0.1
    """The paper gives 0.08 to 0.10."""
    old_per_year: YearlyShare = 0.5
    old_from_months: int = Field(156, ge=1)
    oldest_months: int = Field(240, ge=24, le=1200)
    """Oysters die at this age."""
    diseased_above_mm: float = Field(40, ge=0)
    market_above_mm: float = Field(63, ge=0)


class BedShell(Section):
    """How long dead shell lasts, and how well larvae take to it (Eqs. 9 to 11, and 16)."""

    box_quality: float = Field(gt=0, le=2)
    """The worth of a box's surface, where a live oyster's is 1. A box is a hinged, empty shell."""
    cultch_quality: float = Field(gt=0, le=2)
    """The same for loose shell."""
    box_surface_ratio: Positive = 1.6
    """A dead oyster's surface, inside and out, over its surface in life: 2 × 0.8."""
    box_half_life_months: Positive = 4.5
    """Until it falls apart into cultch."""
    cultch_half_life_years: Positive = 2.5
    """The paper takes it from the short end of what has been measured."""
    attached_share: Share = 0.18
    """Cultch that surveys miss because it is stuck to oysters and boxes, over their surface."""
    mass_kg_m2: Positive = 0.69 / 0.111
    """The mass of shell that has a square metre of surface."""


class KnownSurface(Section):
    """A bed's effective surface after years of the same fishing and disease, as shares a year."""

    surface_ha: Positive
    """Live oysters, boxes and cultch together, each weighted by its quality."""
    fishing_per_year: YearlyShare
    disease_per_year: YearlyShare


class RecruitTable(Section):
    """Surveys of a bed's effective surface, and of the recruits that it gave."""

    file: InputFile
    """A table with a row for each year."""
    age_months: int = Field(ge=1)
    """The recruits' age when counted. The model works back to the number that settled."""
    surface_column: str = "surface_ha"
    """The effective surface of the whole bed, in hectares."""
    recruits_column: str = "recruits"
    """The year's recruits on the whole bed."""
    resamples: int = Field(200, ge=20, le=10_000)
    """Refits to rows drawn at random, for intervals and for the risk of collapse."""


class BedRecruitment(Section):
    """Spat a month are a·s / (1 + b·s), where s is the surface above a threshold (Eq. 13).

    Give a and b, or `surfaces` or a `table` to fit them to.
    """

    threshold_ha: float | None = Field(None, ge=0)
    """X: no larvae settle on this much surface or less. Fitted if it is left out."""
    a_per_ha_month: Positive | None = None
    b_per_ha: Positive | None = None
    surfaces: list[KnownSurface] | None = None
    """At two or more levels of mortality; three to fit the threshold too."""
    table: RecruitTable | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("a_per_ha_month", "surfaces", "table")
        if self.a_per_ha_month is None:
            self.forbid(["b_per_ha"], "when the curve is fitted")
        for key in ("b_per_ha", "threshold_ha") if self.a_per_ha_month else ():
            if getattr(self, key) is None:
                raise refusal(key, "this is needed beside a_per_ha_month. Add it")
        if self.surfaces is None:
            return self
        levels = {(each.fishing_per_year, each.disease_per_year) for each in self.surfaces}
        if len(levels) < (3 if self.threshold_ha is None else 2):
            remedy = "Give three, or two and threshold_ha"
            raise refusal("surfaces", f"too few levels of mortality to fit a curve to. {remedy}")
        for place, each in enumerate(self.surfaces):
            if each.surface_ha <= (self.threshold_ha or 0):
                cause = "is not above threshold_ha, so nothing would settle"
                raise refusal(f"surfaces.{place}.surface_ha", f"{cause}. Check both")
        return self


class Bed(Section):
    """An oyster bed, or a group of beds that are managed as one."""

    like: Literal["shell-rock", "high-mortality", "medium-mortality"] | None = None
    """Assume this Delaware Bay group's growth and shell qualities, where none are given."""
    area_ha: Positive
    """Of the bottom that the bed covers."""
    disease_per_year: YearlyShare = 0.1
    """The Dermo mortality to plan for, on top of natural deaths."""
    growth: BedGrowth
    mortality: BedMortality = BedMortality()
    shell: BedShell
    recruitment: BedRecruitment
    today: KnownSurface | None = None
    """The present surface, and the recent mortality that shaped it. Risks start from here."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        if not isinstance(given, dict) or str(given.get("like")) not in BED_GROUPS:
            return given
        group = BED_GROUPS[given["like"]]
        return _overlaid({key: group[key] for key in ("growth", "shell")}, given)

    @model_validator(mode="after")
    def _reaches_the_market(self) -> Self:
        longest = self.growth.length_mm(self.mortality.oldest_months)
        if longest <= self.mortality.market_above_mm:
            cause = f"the oldest oysters are {longest:.0f} mm long, too short for the market"
            raise refusal("growth", f"{cause}. Check it and mortality.market_above_mm")
        return self


def delaware_bed(name: str, **changes: Any) -> Bed:
    """One of the paper's groups: shell-rock, high-mortality or medium-mortality."""
    if name not in BED_GROUPS:
        raise InputError(f"the paper has no bed group '{name}'", suggestion(name, BED_GROUPS))
    return Bed.model_validate(changed_group(name, changes))


def changed_group(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    """A group's settings with some changed. Another source of recruitment replaces the paper's."""
    group, recruitment = dict(BED_GROUPS[name]), changes.get("recruitment")
    if isinstance(recruitment, dict) and {"a_per_ha_month", "surfaces", "table"} & set(recruitment):
        del group["recruitment"]
    if "like" in changes:
        del group["growth"], group["shell"]
    return _overlaid(group, changes)


def _overlaid(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}
