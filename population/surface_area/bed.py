"""The settings that describe a bed. Values are from Solinger et al. (2022) unless marked."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.errors import InputError, suggestion
from spatfall.core.settings.changes import deep_merge
from spatfall.core.settings.section import InputFile, Positive, Section, Share, setting_error
from spatfall.population.surface_area.delaware import BED_GROUPS
from spatfall.population.surveys.layouts import LONGEST_MM

YearlyShare = Annotated[float, Field(ge=0, lt=1)]
"""The share that one cause would kill in a year if it acted alone."""


class BedGrowth(Section):
    """Von Bertalanffy growth, and an oyster's width and surface.

    These are Eqs. 5 to 7 of Solinger et al. (2022).
    """

    longest_mm: float = Field(ge=30, le=LONGEST_MM)
    """The asymptotic length L∞ that old oysters approach, in mm."""
    rate_per_year: float = Field(gt=0, le=5)
    """Von Bertalanffy's growth coefficient K, per year."""
    age_at_no_length_years: float = Field(0.2, ge=-2, le=2)
    """Von Bertalanffy's t₀, the age in years at which the curve gives no length (Solinger et al.
    2022)."""
    width_factor: Positive = 2.71
    """The coefficient of width, which is this times length to the power `width_exponent`, both in
    mm (Solinger et al. 2022)."""
    width_exponent: float = Field(0.71, gt=0, le=2)
    """The power of length in an oyster's width (Solinger et al. 2022)."""
    shape_factor: float = Field(0.8, gt=0, le=1)
    """A valve's area over the product of its length and width (Solinger et al. 2022)."""

    def length_mm(self, age_months: float) -> float:
        """Compute an oyster's length at an age (Solinger et al. 2022, Eq. 5)."""
        years = max(age_months / 12 - self.age_at_no_length_years, 0)
        return self.longest_mm * (1 - math.exp(-self.rate_per_year * years))

    def surface_mm2(self, length_mm: float) -> float:
        """Compute the outer surface of both valves (Solinger et al. 2022, Eqs. 6 and 7)."""
        width_mm = self.width_factor * length_mm**self.width_exponent
        return 2 * self.shape_factor * length_mm * width_mm


class BedMortality(Section):
    """Natural deaths, as shares a year, and the sizes that disease and the fishery take."""

    juvenile_per_year: YearlyShare = 0.9
    """The fraction of juveniles that die naturally in a year (Solinger et al. 2022)."""
    juvenile_below_mm: float = Field(35, ge=0)
    """The length in mm below which an oyster is a juvenile (Solinger et al. 2022)."""
    adult_per_year: YearlyShare = 0.1
    """The fraction of adults that die naturally in a year. Solinger et al. (2022) give 0.08 to
    0.10."""
    old_per_year: YearlyShare = 0.5
    """The fraction of old oysters that die naturally in a year (Solinger et al. 2022)."""
    old_from_months: int = Field(156, ge=1)
    """The age in months from which an oyster is old (Solinger et al. 2022)."""
    oldest_months: int = Field(240, ge=24, le=1200)
    """The age in months at which all remaining oysters die (Solinger et al. 2022)."""
    diseased_above_mm: float = Field(40, ge=0)
    """The length in mm above which disease kills (Solinger et al. 2022)."""
    market_above_mm: float = Field(63, ge=0)
    """The length in mm above which oysters are fished (Solinger et al. 2022)."""


class BedShell(Section):
    """How long dead shell lasts, and how well larvae settle on it.

    These are Eqs. 9 to 11, and 16, of Solinger et al. (2022).
    """

    box_quality: float = Field(gt=0, le=2)
    """The worth to larvae of a box's surface, where a live oyster's is 1. A box is a hinged, empty
    shell."""
    cultch_quality: float = Field(gt=0, le=2)
    """The worth to larvae of the surface of cultch (loose shell), where a live oyster's is 1."""
    box_surface_ratio: Positive = 1.6
    """A dead oyster's surface, inside and out, over its surface in life: 2 × 0.8 (Solinger et al.
    2022)."""
    box_half_life_months: Positive = 4.5
    """The half-life in months of a box, until it falls apart into cultch (Solinger et al. 2022)."""
    cultch_half_life_years: Positive = 2.5
    """The half-life of cultch in years. Solinger et al. (2022) take it from the short end of what
    has been measured."""
    attached_share: Share = 0.18
    """The cultch that surveys miss because it is stuck to oysters and boxes, as a fraction of their
    surface (Solinger et al. 2022)."""
    mass_kg_m2: Positive = 0.69 / 0.111
    """The mass in kg of shell that has a square metre of surface: 0.69 kg to 0.111 m² (Solinger et
    al. 2022)."""


class KnownSurface(Section):
    """A bed's effective surface after years of the same fishing and disease, as shares a year."""

    surface_ha: Positive
    """The whole bed's effective surface in hectares: live oysters, boxes and cultch together, each
    weighted by its quality."""
    fishing_per_year: YearlyShare
    """The fishing mortality that shaped this surface, as the fraction of market oysters that it
    alone would take in a year."""
    disease_per_year: YearlyShare
    """The disease mortality that shaped this surface, as the fraction that it alone would kill in a
    year."""


class RecruitTable(Section):
    """Surveys of a bed's effective surface, and of the recruits that it gave."""

    file: InputFile
    """The table of surveys, with a row for each year."""
    age_months: int = Field(ge=1)
    """The recruits' age in months when counted. The model works back to the number that settled."""
    surface_column: str = "surface_ha"
    """The column of the whole bed's effective surface, in hectares."""
    recruits_column: str = "recruits"
    """The column of the number of the year's recruits on the whole bed."""
    resamples: int = Field(200, ge=20, le=10_000)
    """The number of bootstrap refits to rows drawn at random, for intervals and for the risk of
    collapse."""


class BedRecruitment(Section):
    """Spat a month are a·s / (1 + b·s), where s is the effective surface above a threshold.

    This is Eq. 13 of Solinger et al. (2022). Give a and b, or `surfaces` or a `table` to fit them
    to.
    """

    threshold_ha: float | None = Field(None, ge=0)
    """The threshold X, in hectares: no larvae settle on this much effective surface or less. It is
    fitted if it is left out."""
    a_per_ha_month: Positive | None = None
    """The curve's slope a at the threshold, in spat a month for each hectare."""
    b_per_ha: Positive | None = None
    """The curve's density dependence b, per hectare. Recruitment is half its most at 1/b hectares
    above the threshold."""
    surfaces: list[KnownSurface] | None = None
    """The bed's known surfaces to fit the curve to, at two or more levels of mortality; three to
    fit the threshold too."""
    table: RecruitTable | None = None
    """The yearly surveys of surface and recruits to fit the curve to."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one_of("a_per_ha_month", "surfaces", "table")
        if self.a_per_ha_month is None:
            self.forbid(["b_per_ha"], "when the curve is fitted")
        for key in ("b_per_ha", "threshold_ha") if self.a_per_ha_month else ():
            if getattr(self, key) is None:
                raise setting_error(key, "this is needed beside a_per_ha_month. Add it")
        if self.surfaces is None:
            return self
        levels = {(each.fishing_per_year, each.disease_per_year) for each in self.surfaces}
        if len(levels) < (3 if self.threshold_ha is None else 2):
            remedy = "Give three, or two and threshold_ha"
            raise setting_error(
                "surfaces", f"too few levels of mortality to fit a curve to. {remedy}"
            )
        for place, each in enumerate(self.surfaces):
            if each.surface_ha <= (self.threshold_ha or 0):
                cause = "is not above threshold_ha, so nothing would settle"
                raise setting_error(f"surfaces.{place}.surface_ha", f"{cause}. Check both")
        return self


class Bed(Section):
    """An oyster bed, or a group of beds that are managed as one."""

    like: Literal["shell-rock", "high-mortality", "medium-mortality"] | None = None
    """Assume this Delaware Bay group's growth and shell qualities, where none are given."""
    area_ha: Positive
    """The area of bottom that the bed covers, in hectares."""
    disease_per_year: YearlyShare = 0.1
    """The Dermo mortality to plan for, on top of natural deaths, as the fraction that it alone
    would kill in a year."""
    growth: BedGrowth
    """How the bed's oysters grow."""
    mortality: BedMortality = BedMortality()
    """How oysters die naturally, and from what lengths disease and the fishery take them."""
    shell: BedShell
    """How dead shell lasts and draws larvae."""
    recruitment: BedRecruitment
    """How the number of spat depends on the bed's effective surface."""
    today: KnownSurface | None = None
    """The present surface, and the recent mortality that shaped it. Risks start from here."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Fill in growth and shell from the Delaware Bay group that `like` names."""
        if not isinstance(given, dict) or str(given.get("like")) not in BED_GROUPS:
            return given
        group = BED_GROUPS[given["like"]]
        return deep_merge({key: group[key] for key in ("growth", "shell")}, given)

    @model_validator(mode="after")
    def _reaches_the_market(self) -> Self:
        longest = self.growth.length_mm(self.mortality.oldest_months)
        if longest <= self.mortality.market_above_mm:
            cause = f"the oldest oysters are {longest:.0f} mm long, too short for the market"
            raise setting_error("growth", f"{cause}. Check it and mortality.market_above_mm")
        return self


def delaware_bed(name: str, **changes: Any) -> Bed:
    """Build one of the paper's groups: shell-rock, high-mortality or medium-mortality.

    `changes` are keys of `Bed`, which are merged into the paper's.
    """
    if name not in BED_GROUPS:
        raise InputError(f"the paper has no bed group '{name}'", suggestion(name, BED_GROUPS))
    return Bed.model_validate(delaware_settings(name, changes))


def delaware_settings(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    """Merge changes into a group's settings. Another source of recruitment replaces its own."""
    group, recruitment = dict(BED_GROUPS[name]), changes.get("recruitment")
    if isinstance(recruitment, dict) and {"a_per_ha_month", "surfaces", "table"} & set(recruitment):
        del group["recruitment"]
    if "like" in changes:
        del group["growth"], group["shell"]
    return deep_merge(group, changes)
