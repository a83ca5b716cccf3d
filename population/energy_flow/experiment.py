"""The settings of one reef on its own, as `spatfall energy-flow` runs it."""

from typing import Any, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, setting_error
from spatfall.core.settings.versioned import VersionedSection
from spatfall.formats.settings import Series
from spatfall.population.energy_flow.cases import STOCKS_PER_M2, published_cases
from spatfall.population.energy_flow.settings import EnergyFlowSettings, Removal, expand_name
from spatfall.population.reef.settings import MARKET_LENGTH_MM, Amount

# A user's key displaces the case's other way of saying the same thing.
_ALTERNATIVE_KEYS = {"chlorophyll": "food", "min_length_mm": "from_class"}


class ExperimentWater(Section):
    """The reef's water. As in the paper, each of twelve monthly values holds through its month."""

    temperature: Series
    """The water temperature in °C."""
    salinity: Series
    """The practical salinity."""
    food: Series | None = None
    """The food as dry weight, in mg/L. Give this or `chlorophyll`."""
    chlorophyll: Series | None = None
    """The chlorophyll a in µg/L, from which the food is worked out. Give this or `food`."""
    tss: Series | None = None
    """The total suspended solids in mg/L, food included. Without them, food is the only
    particle."""

    @property
    def series(self) -> dict[str, Series]:
        """The series that are given, by variable."""
        return {name: each for name, each in self if each}

    @model_validator(mode="after")
    def _one_food(self) -> Self:
        self.require_one_of("food", "chlorophyll")
        return self


class Experiment(EnergyFlowSettings, VersionedSection):
    """The settings of `spatfall energy-flow`: one reef, whose larvae all return to it."""

    file_kind = "energy-flow settings"

    case: int | None = None
    """The number of one of the paper's 51 cases, which supplies the water, stock, recruitment and
    mortality."""
    water: ExperimentWater
    """The reef's temperature, salinity and food."""
    stock_per_m2: list[Amount]
    """The oysters per m² in each size class on 1 January; or the paper's `low`, `medium` or
    `high`."""
    fishing: Removal | None = None
    """Fishing mortality: a second cause of death, which is counted apart."""
    years: int = Field(6, ge=1, le=200)
    """The length of the run in years."""
    first_year: int | None = Field(None, ge=1700, le=2200)
    """The calendar year in which the run starts, which series in files need. Without it, months
    have 30 days."""
    market_length_mm: float = Field(MARKET_LENGTH_MM, gt=0)
    """The shell length in mm from which an oyster is counted as of market size."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Fill in a published case beneath the keys given, and a stock that is given by name."""
        given = super().expand(given)
        if not isinstance(given, dict):
            return given
        if (number := given.get("case")) is not None:
            cases = {str(key): case for key, case in published_cases().items()}
            if str(number) not in cases:
                raise setting_error("case", f"the paper has no case {number}. Choose from 1 to 51")
            given = _case_with_overrides(cases[str(number)].settings, given)
        if isinstance(stock := given.get("stock_per_m2"), str):
            given = given | {"stock_per_m2": expand_name(stock, STOCKS_PER_M2, "stock_per_m2")}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.stock_per_m2) != self.classes.count:
            raise setting_error(
                "stock_per_m2", f"needs {self.classes.count} numbers, one for each class"
            )
        if not any(self.stock_per_m2):
            raise setting_error(
                "stock_per_m2", "is empty, and no larvae come from outside. Add oysters"
            )
        self.classes.check_holds(self.market_length_mm, "market_length_mm")
        if self.fishing:
            self.fishing.check_reach(self.classes, "fishing")
        for name, series in self.water.series.items():
            if series.file and self.first_year is None:
                raise setting_error(f"water.{name}.file", "needs dates to run on. Set first_year")
        if self.water.food:
            for key in ("food_mg_per_ug_chlorophyll", "food_without_chlorophyll_mg_l"):
                if not self.filtration.is_default(key):
                    raise setting_error(
                        f"filtration.{key}", "has no effect beside water.food. Remove it"
                    )
        return self

    @property
    def is_as_published(self) -> bool:
        """Whether these are one of the paper's cases, with nothing changed."""
        if not self.case:
            return False
        published = Experiment.model_validate({"format": self.format, "case": self.case})
        return self.model_dump() == published.model_dump()


def _case_with_overrides(case: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    merged = case | overrides
    for section in ("water", "mortality"):
        changes = overrides.get(section, {})
        if section == "mortality" and isinstance(changes, str | int | float):
            changes = {"yearly_share": changes}
        if isinstance(changes, dict):
            displaced = {_ALTERNATIVE_KEYS.get(key) for key in changes}
            kept = {key: value for key, value in case[section].items() if key not in displaced}
            merged[section] = kept | changes
    return merged
