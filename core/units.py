"""Units as people and programs spell them, and conversion between them."""

import re
import unicodedata
from typing import NamedTuple

FOOT_M = 0.3048
ACRE_M2 = 4046.8564224
UNIT_NOT_STATED = "unit not stated"
"""The unit in the heading of an agency's column, when it was an option of the download."""

_METRES = {
    "m meter meters metre metres": 1.0,
    "ft foot feet ussurveyfoot usft ftus": FOOT_M,
    "cm centimeter centimeters centimetre centimetres": 0.01,
    "mm millimeter millimeters millimetre millimetres": 0.001,
    "km kilometer kilometers kilometre kilometres": 1000.0,
    "in inch inches": 0.0254,
    "fathom fathoms": 6 * FOOT_M,
}
_PER_SECOND = ("/s", "/sec", "/second", "persecond", "s-1", "sec-1", "second-1")
# By kind: the spellings of a unit, and its size in the first.
_SIZES: dict[str, dict[str, float]] = {
    "length": _METRES,
    "speed": {
        " ".join(name + per for name in names.split() for per in _PER_SECOND): size
        for names, size in _METRES.items()
    }
    | {"ms mps": 1.0, "knots knot kn kt kts": 1852 / 3600, "mph mi/h": 0.44704}
    | {"km/h kmh kph km/hr kmh-1": 1 / 3.6},
    "flow": {
        "m3/s m3s-1 m3s m3/sec cms cumecs cubicmeterspersecond cubicmetrespersecond": 1.0,
        "ft3/s ft3s-1 ft3s ft3/sec cfs cubicfeetpersecond": FOOT_M**3,
        "l/s": 0.001,
        "mgd": 3785.411784 / 86_400,
    },
    "temperature": {
        "degc c celsius celcius centigrade": 1.0,
        "degf f fahrenheit": 5 / 9,
        "k kelvin": 1.0,
    },
    "salinity": {"psu ppt ppth pss pss-78 pss78 g/kg gkg-1 1e-3 ‰": 1.0},
    "concentration": {
        "mg/l mgl-1 mgl ppm g/m3 gm-3": 1.0,
        "ug/l ugl-1 ugl ppb mg/m3 mgm-3": 0.001,
        "g/l kg/m3 kgm-3": 1000.0,
    },
    "share": {"fraction ofthesky": 1.0, "% percent pct": 0.01, "oktas okta": 0.125, "tenths": 0.1},
    "angle": {
        "° deg degree degrees degt degtrue degreestrue": 1.0,
        "rad radian radians": 57.29577951308232,
    },
    "irradiance": {"w/m2 wm-2 wm2": 1.0},
    "precipitation": {
        "mm/day mm/d mmday-1 mmday": 1.0,
        "mm/h mm/hr mm/hour mmh-1": 24.0,
        "mm/15min": 96.0,
        "in/day inches/day": 25.4,
        "in/h in/hr": 25.4 * 24,
        "cm/day": 10.0,
    },
    "area": {"m2 sqm": 1.0, "ha hectares": 1e4, "acres acre ac": ACRE_M2, "ft2": FOOT_M**2},
    "mass": {"g grams": 1.0, "kg": 1000.0, "lb lbs": 453.59237},
}
_ZEROS_C = {"degf": -160 / 9, "k": -273.15}
_BRACKETED = re.compile(r"(.*\S)\s*[(\[]([^(\[]*)[)\]]")


class Unit(NamedTuple):
    """A unit, defined by `value * size + zero` in the first unit of its kind."""

    name: str
    kind: str
    size: float
    zero: float


_UNITS = {
    spelling: Unit(names[0], kind, size, _ZEROS_C.get(names[0], 0.0))
    for kind, sizes in _SIZES.items()
    for names, size in ((spellings.split(), size) for spellings, size in sizes.items())
    for spelling in names
}


def parse_unit(spelling: str) -> Unit | None:
    """Find the unit that a spelling such as `ft`, `°F` or `m s-1` means; None if unknown."""
    plain = unicodedata.normalize("NFKC", spelling.replace("º", "°")).lower().replace("μ", "u")
    plain = re.sub(r"[\s_^*.()\[\]]", "", plain).replace("\N{MINUS SIGN}", "-")
    return _UNITS.get(plain) or _UNITS.get(re.sub(r"^(°|deg(rees?)?)", "", plain))


def conversion(stated: str, wanted: str) -> tuple[float, float] | None:
    """Return the factor and offset that turn `stated` units into `wanted` ones.

    The result is None unless both are known and of one kind.
    """
    source, target = parse_unit(stated), parse_unit(wanted)
    if not source or not target or source.kind != target.kind:
        return None
    return source.size / target.size, (source.zero - target.zero) / target.size


def units_of_same_kind(wanted: str) -> list[str]:
    """List one spelling of each unit that can be converted to `wanted`."""
    target = parse_unit(wanted)
    by_size = {
        (unit.size, unit.zero): unit.name
        for unit in reversed(_UNITS.values())
        if target and unit.kind == target.kind
    }
    return [name for name in _UNITS if name in by_size.values()]


def split_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as `Level (ft)` or `level_ft` into its name and its unit, or ""."""
    if match := _BRACKETED.fullmatch(heading):
        return match[1], match[2].strip()
    for separator in re.finditer(r"[_\s,]+", heading):
        name, rest = heading[: separator.start()], heading[separator.end() :]
        unit = parse_unit(rest) or parse_unit(re.sub(r"[_\s]+(per[_\s]+)?", "/", rest))
        # A lone letter or `in` is as likely to be part of a name, as in `station_c` or `flow_in`.
        if (
            name
            and unit
            and (rest.lower() not in ("c", "f", "k", "g", "in") or _is_temperature(name))
        ):
            return name, rest if parse_unit(rest) else unit.name
    return heading, ""


def _is_temperature(name: str) -> bool:
    return bool(re.search("temp|dew", name, re.IGNORECASE))
