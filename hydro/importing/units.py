"""The units in which models write, as factors and offsets to ours."""

import re

from spatfall.core import units

LENGTH, SPEED, FLUX, ANGLE = "length", "speed", "flux", "angle"
_OURS = {
    LENGTH: "m",
    SPEED: "m/s",
    ANGLE: "rad",
    "temperature": "°C",
    "tss": "mg/L",
    "oxygen": "mg/L",
}


def conversion(kind: str, unit: str) -> tuple[float, float] | None:
    """The factor and then the offset; None if the unit is not one of that kind."""
    plain = re.sub(r"[\s_^*.()]", "", unit.lower())
    if kind == "salinity":  # psu, ppt, 1e-3, g/kg and g/L are all near enough the same
        return (1000.0 if plain in ("kg/kg", "kgkg-1") else 1.0), 0.0
    if kind == FLUX:
        return (1.0, 0.0) if plain in ("", "m2/s", "m2s-1") else None
    is_bare = not plain or (kind == "temperature" and plain in ("°", "deg", "degree", "degrees"))
    return (1.0, 0.0) if is_bare else units.conversion(unit, _OURS[kind])
