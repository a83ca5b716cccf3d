"""The three bed groups of Delaware Bay, as Solinger et al. (2022) print them."""

from typing import Any


def _group(
    longest_mm: float,
    rate_per_year: float,
    box_quality: float,
    cultch_quality: float,
    threshold_ha: float,
    surfaces: list[tuple[float, float, float]],
    surveyed_ha: float,
    area_ha: float,
) -> dict[str, Any]:
    """Lay a group out as the keys of a `Bed`. Each of `surfaces` is fishing, disease, hectares."""
    keys = ("fishing_per_year", "disease_per_year", "surface_ha")
    return {
        "area_ha": area_ha,
        "growth": {"longest_mm": longest_mm, "rate_per_year": rate_per_year},
        "shell": {"box_quality": box_quality, "cultch_quality": cultch_quality},
        "recruitment": {
            "threshold_ha": threshold_ha,
            "surfaces": [dict(zip(keys, each, strict=True)) for each in surfaces],
        },
        "today": {"fishing_per_year": 0.1, "disease_per_year": 0.1, "surface_ha": surveyed_ha},
    }


# Growth is Table 1, the qualities Table 2 and the threshold Table 3. The first two surfaces and the
# surveys' mean for the 2000s are Table 4; the third surface is from the Results. The areas are
# assumed: they are what the printed catches and densities imply, and they scale only densities.
BED_GROUPS = {
    "shell-rock": _group(
        longest_mm=125,
        rate_per_year=0.25,
        box_quality=0.73,
        cultch_quality=0.40,
        threshold_ha=211,
        surfaces=[(0, 0, 1326), (0.1, 0.1, 633), (0.25, 0.1, 430)],
        surveyed_ha=464,
        area_ha=470,
    ),
    "high-mortality": _group(
        longest_mm=140,
        rate_per_year=0.23,
        box_quality=0.72,
        cultch_quality=0.21,
        threshold_ha=275,
        surfaces=[(0, 0, 2365), (0.1, 0.1, 788), (0.15, 0.1, 560)],
        surveyed_ha=531,
        area_ha=2900,
    ),
    "medium-mortality": _group(
        longest_mm=125,
        rate_per_year=0.20,
        box_quality=0.675,
        cultch_quality=0.53,
        threshold_ha=876,
        surfaces=[(0, 0, 3419), (0.1, 0.1, 1095)],  # the Results repeat the second, rounded
        surveyed_ha=1682,
        area_ha=1500,
    ),
}
