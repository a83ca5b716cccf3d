"""The units in which models write, as factors and offsets to ours."""

import re

from spatfall.core import units

LENGTH, SPEED, FLUX, ANGLE = "length", "speed", "flux", "angle"
_OUR_UNITS = {
    LENGTH: "m",
    SPEED: "m/s",
    ANGLE: "rad",
    "temperature": "°C",
    "tss": "mg/L",
    "oxygen": "mg/L",
}


def scale_and_offset(kind: str, unit: str) -> tuple[float, float] | None:
    """Return the factor and then the offset to our unit, or None if `unit` is not of that kind."""
    squeezed = re.sub(r"[\s_^*.()]", "", unit.lower())
    if kind == "salinity":  # psu, ppt, 1e-3, g/kg and g/L are all near enough the same
        return (1000.0 if squeezed in ("kg/kg", "kgkg-1") else 1.0), 0.0
    if kind == FLUX:
        return (1.0, 0.0) if squeezed in ("", "m2/s", "m2s-1") else None
    is_unstated = not squeezed or (
        kind == "temperature" and squeezed in ("°", "deg", "degree", "degrees")
    )
    return (1.0, 0.0) if is_unstated else units.conversion(unit, _OUR_UNITS[kind])
