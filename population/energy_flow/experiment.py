"""The settings of one reef on its own, as `spatfall energy-flow` runs it."""

from typing import Any, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, refusal
from spatfall.formats.settings import Series
from spatfall.population.energy_flow.cases import STOCKS_PER_M2, published_cases
from spatfall.population.energy_flow.settings import Amount, EnergyFlowSettings, Removal, named

# A user's key displaces the case's other way of saying the same thing.
_RIVALS = {"chlorophyll": "food", "min_length_mm": "from_class"}


class ExperimentWater(Section):
    """Here, as in the paper, each of twelve monthly values holds through its month."""

    temperature: Series
    """In °C."""
    salinity: Series
    food: Series | None = None
    """Dry weight in mg/L."""
    chlorophyll: Series | None = None
    """Or this, in µg/L."""
    tss: Series | None = None
    """Suspended solids in mg/L, food included. Without them, food is the only particle."""

    @property
    def series(self) -> dict[str, Series]:
        return {name: each for name, each in self if each}

    @model_validator(mode="after")
    def _one_food(self) -> Self:
        self.require_one_of("food", "chlorophyll")
        return self


class Experiment(EnergyFlowSettings):
    """The settings of `spatfall energy-flow`: one reef, whose larvae all return to it."""

    case: int | None = None
    """One of the paper's 51, which supplies the water, stock, recruitment and mortality."""
    water: ExperimentWater
    stock_per_m2: list[Amount]
    """By class on the first of January; or the paper's `low`, `medium` or `high`."""
    fishing: Removal | None = None
    """A second cause of death, counted apart."""
    years: int = Field(6, ge=1, le=200)
    first_year: int | None = Field(None, ge=1700, le=2200)
    """Puts the run on the calendar, as files need. Without it, months have 30 days."""
    market_length_mm: float = Field(76, gt=0)

    @classmethod
    def expand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if (number := given.get("case")) is not None:
            cases = {str(key): case for key, case in published_cases().items()}
            if str(number) not in cases:
                raise refusal("case", f"the paper has no case {number}. Choose from 1 to 51")
            given = _over(cases[str(number)].settings, given)
        if isinstance(stock := given.get("stock_per_m2"), str):
            given = given | {"stock_per_m2": named(stock, STOCKS_PER_M2, "stock_per_m2")}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.stock_per_m2) != self.classes.count:
            raise refusal("stock_per_m2", f"needs {self.classes.count} numbers, one for each class")
        if not any(self.stock_per_m2):
            raise refusal("stock_per_m2", "is empty, and no larvae come from outside. Add oysters")
        self.classes.check_holds(self.market_length_mm, "market_length_mm")
        if self.fishing:
            self.fishing.check_reach(self.classes, "fishing")
        for name, series in self.water.series.items():
            if series.file and self.first_year is None:
                raise refusal(f"water.{name}.file", "needs dates to run on. Set first_year")
        if self.water.food:
            for key in ("food_mg_per_ug_chlorophyll", "food_without_chlorophyll_mg_l"):
                if not self.filtration.is_default(key):
                    raise refusal(f"filtration.{key}", "has no effect beside water.food. Remove it")
        return self

    @property
    def is_as_published(self) -> bool:
        return bool(self.case) and self.model_dump() == _of_case(self.case).model_dump()


def _of_case(number: int | None) -> Experiment:
    return Experiment.model_validate({"case": number})


def _over(case: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    merged = case | given
    for section in ("water", "mortality"):
        changes = given.get(section, {})
        if section == "mortality" and isinstance(changes, str | int | float):
            changes = {"yearly_share": changes}
        if isinstance(changes, dict):
            displaced = {_RIVALS.get(key) for key in changes}
            kept = {key: value for key, value in case[section].items() if key not in displaced}
            merged[section] = kept | changes
    return merged
