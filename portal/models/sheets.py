"""One quadrat's data sheet: Cooper (2013), Fig. 2."""

from bisect import bisect

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Lower

from spatfall.portal.models.records import Record, bounded_float_field, unique_unless_deleted
from spatfall.portal.models.surveys import Survey

CLASS_MM = 5
MIDDLES = range(CLASS_MM // 2, 400, CLASS_MM)
SPAT_BELOW_MM, SACK_FROM_MM = 25, 75
"""The paper sheet's stages. A set-up has its own."""
MAX_COUNT, MAX_GRAMS = 1_000_000, 10_000_000
TALLIES = ("live", "valves", "boxes")
SHELL = "shell"
USUAL_CULTCH = (SHELL, "muddy shell", "limestone", "concrete", "mussel shell")
AIR = ("air_temperature_c", "wind_direction", "wind_speed_knots", "turbidity_ntu")
WATER = ("conductivity_ms_cm", "salinity", "temperature_c", "oxygen_mg_l")
ANIMALS = ("hooked_mussels", "oyster_drills", "mud_crabs", "blue_crabs", "stone_crabs", "toadfish")
OBSERVATIONS = (
    "time",
    "gear",
    "collectors",
    *AIR,
    *(f"{layer}_{reading}" for layer in ("top", "bottom") for reading in WATER),
    *ANIMALS,
    "unmeasured_dead",
    "comments",
)
"""What a sheet keeps that the model does not use."""


def class_middle(length_mm: float) -> int:
    """Return the middle, in mm, of the 5 mm size class that holds a length."""
    return min(int(length_mm // CLASS_MM * CLASS_MM + CLASS_MM // 2), MIDDLES[-1])


def stage_of(length_mm: float) -> int:
    """Return 0 for the length of spat, 1 for seed and 2 for sack oysters."""
    return bisect((SPAT_BELOW_MM, SACK_FROM_MM), length_mm)


def by_class(counts: dict[str, float]) -> dict[int, float]:
    """Sum a tally into size classes, by each class's middle in mm."""
    sums: dict[int, float] = {}
    for length, count in counts.items():
        middle = class_middle(float(length))
        sums[middle] = sums.get(middle, 0) + count
    return dict(sorted(sums.items()))


def add_to_tally(counts: dict[str, float], length_mm: float, count: float) -> None:
    """Add a count to a tally, at its length."""
    length = f"{length_mm:.15g}"
    counts[length] = counts.get(length, 0) + float(count)


def class_sizes(middle: int) -> str:
    """Return the label of the size class with this middle, such as 40–44."""
    return f"{middle - CLASS_MM // 2}–{middle + CLASS_MM // 2}"


def cultch_name(written: str) -> str:
    """Normalise the name of a type of cultch to lower case with single spaces."""
    return " ".join(written.lower().replace("_", " ").split())


def _count(label: str) -> models.PositiveIntegerField:
    return models.PositiveIntegerField(
        label, null=True, blank=True, validators=[MaxValueValidator(MAX_COUNT)]
    )


class Replicate(Record):
    """One quadrat of a survey, with all that its data sheet records."""

    PARENTS = ("survey",)

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="replicates")
    name = models.CharField("replicate", max_length=120)
    date = models.DateField(null=True, blank=True)
    time = models.TimeField(null=True, blank=True)
    gear = models.CharField(max_length=120, blank=True)
    gear_m2 = bounded_float_field("gear area, m²", 0.0001, 10_000, needed=True)
    collectors = models.CharField(max_length=200, blank=True)

    # Counts by length in mm: a typed class's middle, or an uploaded length as it was measured.
    # Those scaled from a subsample are not whole.
    live = models.JSONField(default=dict, blank=True)
    valves = models.JSONField(default=dict, blank=True)
    boxes = models.JSONField(default=dict, blank=True)
    unmeasured_spat = _count("live spat counted but not measured")
    unmeasured_dead = _count("dead counted but not measured")
    # A type that is absent was not weighed, which is not 0.
    cultch_g = models.JSONField("cultch, g", default=dict, blank=True)

    air_temperature_c = bounded_float_field("air temperature, °C", -40, 50)
    wind_direction = models.CharField(max_length=12, blank=True)
    wind_speed_knots = bounded_float_field("wind speed, knots", 0, 150)
    turbidity_ntu = bounded_float_field("turbidity, NTU", 0, 5000)
    top_conductivity_ms_cm = bounded_float_field("top conductivity, mS/cm", 0, 120)
    top_salinity = bounded_float_field("top salinity", 0, 80)
    top_temperature_c = bounded_float_field("top temperature, °C", -3, 45)
    top_oxygen_mg_l = bounded_float_field("top oxygen, mg/L", 0, 30)
    bottom_conductivity_ms_cm = bounded_float_field("bottom conductivity, mS/cm", 0, 120)
    bottom_salinity = bounded_float_field("bottom salinity", 0, 80)
    bottom_temperature_c = bounded_float_field("bottom temperature, °C", -3, 45)
    bottom_oxygen_mg_l = bounded_float_field("bottom oxygen, mg/L", 0, 30)

    hooked_mussels = _count("hooked mussels")
    oyster_drills = _count("oyster drills")
    mud_crabs = _count("mud crabs")
    blue_crabs = _count("blue crabs")
    stone_crabs = _count("stone crabs")
    toadfish = _count("toadfish")
    comments = models.TextField(blank=True, max_length=10_000)

    class Meta:
        ordering = ["id"]
        constraints = [
            unique_unless_deleted(
                "replicate_once",
                "The survey has a replicate of that name.",
                "survey",
                Lower("name"),
            )
        ]

    def __str__(self) -> str:
        return f"{self.survey}, replicate {self.name}"

    def clean(self) -> None:
        """Refuse unmeasured spat where no measured spat can lend them their sizes."""
        if self.unmeasured_spat and not self._measured_spat():
            cause = (
                f"Measure some spat too (under {SPAT_BELOW_MM} mm): these are given their sizes."
            )
            raise ValidationError({"unmeasured_spat": cause})

    def all_live(self) -> dict[str, float]:
        """Return the live counts by length, with unmeasured spat shared among the spat's sizes."""
        if not self.unmeasured_spat:
            return self.live
        spat = self._measured_spat()
        factor = 1 + self.unmeasured_spat / sum(spat.values())
        return self.live | {length: count * factor for length, count in spat.items()}

    def has_measured_lengths(self) -> bool:
        """Tell whether any length is other than a size class's middle."""
        lengths = (float(length) for tally in TALLIES for length in getattr(self, tally))
        return any(length != class_middle(length) for length in lengths)

    def live_by_stage(self) -> list[float]:
        """Return the counts of spat, seed and sack oysters."""
        counts = [0.0, 0.0, 0.0]
        for length, count in self.all_live().items():
            counts[stage_of(float(length))] += count
        return counts

    def _measured_spat(self) -> dict[str, float]:
        return {length: n for length, n in self.live.items() if float(length) < SPAT_BELOW_MM}
