"""The settings of the length-structured model. Light to import."""

from typing import Annotated

from pydantic import Field

from spatfall.core.settings.section import Positive, Section
from spatfall.population.reef.settings import Amount, DayOfYear

CLASS_MM = 5
LONGEST_MM = 200
"""The upper edge of the last size class."""

Salinity = Annotated[float, Field(gt=0, le=70)]
Spread = Annotated[float, Field(ge=0, le=3)]


class LengthsSettings(Section):
    """The rates of the length-structured model. `population.preset` replaces those that it fitted.

    `fit` estimates most of the rates that the study does not give, and holds those that it does.
    """

    growth_per_year: float = Field(0.6, gt=0, le=10)
    """Von Bertalanffy's K in the best water, which a year's water and crowding reduce. Assumed: 76
    mm in the third autumn in Chesapeake Bay."""
    asymptotic_length_mm: int = Field(150, ge=50, le=LONGEST_MM, multiple_of=CLASS_MM)
    """The upper edge of the size class in which growth ends: Powell et al. (1994)."""
    growth_optimum_c: float = Field(27, ge=10, le=35)
    """The temperature at which growth is fastest: that of filtration in Ehrich and Harris."""
    growth_range_c: Positive = 9.1
    """The standard deviation of growth's bell curve about that temperature: Ehrich and Harris."""
    growth_salinity: Salinity = 5.5
    """The salinity at which growth is halved: that of filtration in Powell et al. (1994)."""

    background_deaths_per_year: Amount = 0.15
    """The instantaneous mortality rate at every size and in any water. Assumed."""
    freshet_deaths_per_day: Amount = 0.12
    """The mortality rate in fresh water at 28 °C, where half die in six days. It is a twentieth of
    that at 8 °C. Assumed."""
    freshet_salinity: Salinity = 2.5
    """The salinity at which that rate is halved. Assumed."""
    brackish_deaths_per_year: Amount = 0.5
    """The mortality rate at 28 °C in water that is too fresh to thrive in, though it does not kill
    outright. It is halved at salinity 6. Assumed."""
    lethal_temperature_c: float = Field(42, ge=25, le=60)
    """The temperature that kills half in three days: at salinity 20, in USGS publication
    70229486."""
    lethal_oxygen_mg_l: Amount = 1.0
    """The oxygen that kills half in two weeks at 28 °C. Assumed."""
    air_deaths_per_day: Amount = 0.1
    """The mortality rate of oysters that are always out of the water. It falls with the sixth power
    of the share of time exposed. Assumed."""

    dermo_deaths_per_year: Amount = 1.5
    """The mortality rate of large oysters at the full burden of Dermo, in warm water: that at
    salinity 20 less that at 6, in Ragone and Burreson (1993). 0 is an estuary without it."""
    dermo_infection_per_year: Amount = 2.0
    """The rate at which the burden builds in warm, salty water. Assumed: oysters die a year or two
    after infection."""
    dermo_clearance_per_year: Amount = 2.0
    """The rate at which the burden falls in fresh water. Assumed."""
    dermo_salinity: Salinity = 12.0
    """The salinity at which it builds and falls at half those rates: Ragone and Burreson (1993)."""
    dermo_length_mm: float = Field(40, gt=0, le=LONGEST_MM)
    """The shell length at which it kills at half the full rate: Solinger et al. (2022) spare
    shorter oysters."""
    dermo_salinity_range: Positive = 2.0
    """The width of that logistic response. Assumed."""

    crab_deaths_per_year: Amount = 3.0
    """The mortality rate of the smallest spat from crabs and flatworms, in warm water of any
    salinity. It falls by a factor e with each 30 mm. Assumed."""
    drill_deaths_per_year: Amount = 1.5
    """The mortality rate of small oysters from drills and other marine predators, in warm sea
    water. It is halved at 60 mm. Assumed."""
    drill_salinity: Salinity = 22.0
    """The salinity at which that rate is halved. Assumed."""
    crowding_m2_m2: Positive = 6.0
    """The surface of living shell, for each m² of reef, at which growth is halved and crowding
    kills at a rate of 2 a year. Assumed: about 850 market oysters."""

    spawning_temperature_c: float = Field(23, ge=10, le=32)
    """The temperature at which spawning is at half its full rate. Assumed: between the 22 °C of
    Kjelland et al. (2015) and the 25 °C of North et al. (2008)."""
    recruits_per_egg: float | None = Field(None, gt=0, le=1)
    """The spat that an egg would yield if its larva reached a reef, and shell were no limit. By
    default it is set so that the starting stock would hold its own."""
    spat_capacity_per_m2: Positive | None = None
    """The spat that a m² of reef, covered in shell, keeps from 120 warm days of salty water in a
    median year, however many larvae come (Beverton and Holt's asymptote).
    By default it is set likewise."""
    larval_surplus: Positive = 3.0
    """Where those two are set by default, how many times that capacity the starting stock's larvae
    could fill. The greater, the less spat depend on the stock. Assumed."""
    half_cover_m2_m2: Positive = 0.5
    """The surface of shell, for each m² of reef, that gives half that capacity. Assumed: about
    3 kg of cultch."""
    spat_salinity: Salinity = 13.0
    """The salinity at which the survival of larvae and new spat rises most steeply. Assumed."""
    spat_salinity_range: Positive = 2.0
    """The width of that logistic response. Assumed."""
    brackish_spat_ratio: Amount = 0.15
    """The spat that survive well below that salinity, for each that salty water adds. Assumed."""
    most_spat_per_m2: Positive = 3000.0
    """The spat that a m², covered in shell, has room for in the best of years. Assumed."""
    high_relief_spat_factor: Positive = 3.0
    """How many times the spat of a low reef survive on a high one. Assumed: Schulte et al. (2009)
    found four times the oysters."""

    spat_year_sd: Spread = 0.5
    """The standard deviation of the year's effect on ln(spat) that all reefs share. Assumed."""
    spat_neighbour_sd: Spread = 0.5
    """That of the effect which neighbouring reefs share. Assumed."""
    spat_local_sd: Spread = 0.5
    """That of the effect which is each reef's own. Assumed."""
    deaths_year_sd: Spread = 0.2
    """The standard deviation of the year's effect on ln(mortality rate) that all reefs share.
    Assumed."""
    deaths_neighbour_sd: Spread = 0.2
    """That of the effect which neighbouring reefs share. Assumed."""
    deaths_local_sd: Spread = 0.2
    """That of the effect which is each reef's own. Assumed."""
    deaths_persistence: float = Field(0.5, ge=0, lt=1)
    """The correlation of the effect on deaths from one year to the next. Chosen by forecasting
    Maryland's deaths within 1999 to 2010."""
    bad_year_ratio: float = Field(0.75, gt=0, le=1)
    """The factor on the effects that raise deaths, in years that are drawn and not fitted. The
    worst twentieth of Maryland's fitted effects lie this far out, against a normal's."""
    neighbour_km: Positive = 30.0
    """The distance over which the neighbours' correlation falls by a factor e. Reefs without
    positions are all close neighbours. Assumed."""

    survey_day: DayOfYear = 288
    """The day of the year on which the results give what a survey would see."""
    box_half_life_days: Positive = 137.0
    """The days in which half of the boxes come apart: Solinger et al. (2022)."""
    shell_kg_per_bushel: Positive = 25.0
    """The mass of a bushel of dredged shell, live and dead. Assumed."""
    tow_catchability: Positive = 0.3
    """The share of the oysters in its path that a survey's dredge takes. Assumed."""
    bushel_catchability: Positive = 1.0
    """The oysters in a bushel of dredged shell, over those in as much shell on the reef.
    Assumed."""
