"""Units as people and programs spell them, and conversion between them."""

import math
import re
import unicodedata
from functools import lru_cache
from itertools import product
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
    "yd yard yards": 3 * FOOT_M,
    "fathom fathoms": 6 * FOOT_M,
}
_GALLON_M3 = 3.785411784e-3  # the US gallon
_VOLUMES_M3 = {
    "m3 cubicmeter cubicmeters cubicmetre cubicmetres": 1.0,
    "ft3 cubicfoot cubicfeet cubicft cuft": FOOT_M**3,
    "l liter liters litre litres": 0.001,
    "gal gallon gallons": _GALLON_M3,
    "mgal milliongallons": 1e6 * _GALLON_M3,
    "acre-ft acreft acre-feet acrefeet ac-ft acft": ACRE_M2 * FOOT_M,
}
_MILE_M = 5280 * FOOT_M
_SQUARES_M2 = {
    " ".join(f"{name}2 sq{name} square{name}" for name in names.split()): size**2
    for names, size in (_METRES | {"mi mile miles": _MILE_M}).items()
}
# By kind: the spellings of a unit, and its size in the first.
_SIZES: dict[str, dict[str, float]] = {
    "length": _METRES,
    "speed": {
        "m/s ms mps": 1.0,
        "knots knot kn kt kts": 1852 / 3600,
        "mph mi/h mi/hr miles/h miles/hr miles/hour milesperhour": 0.44704,
        "km/h kmh kph kmph km/hr km/hour kmh-1 kilometersperhour kilometresperhour": 1 / 3.6,
        "ft/s fps": FOOT_M,
        "cm/s": 0.01,
    },
    "flow": {
        "m3/s m3s m3sec cms cumec cumecs": 1.0,
        "ft3/s ft3s ft3sec cfs cusec cusecs": FOOT_M**3,
        "l/s lps": 0.001,
        "mgd": 1e6 * _GALLON_M3 / 86_400,
        "kcfs": 1000 * FOOT_M**3,
        "gpm": _GALLON_M3 / 60,
        "gpd": _GALLON_M3 / 86_400,
        "ml/d mld": 1000 / 86_400,  # megalitres: no river is gauged in millilitres
        "acre-ft/day afd": ACRE_M2 * FOOT_M / 86_400,
    },
    "temperature": {
        "degc c celsius celcius centigrade oc degrec": 1.0,
        "degf f fahrenheit farenheit": 5 / 9,
        "k kelvin": 1.0,
    },
    "salinity": {
        "psu ppt ppth pss pss-78 pss78 g/kg gkg-1 1e-3 ‰ o/oo partsperthousand permil permille "
        "practicalsalinityunits": 1.0
    },
    "conductivity": {
        "ms/cm mscm": 1.0,
        "us/cm uscm": 0.001,
        "s/m": 10.0,
    },
    "concentration": {
        "mg/l mgl ppm partspermillion": 1.0,
        "ug/l ugl ppb partsperbillion": 0.001,
        "g/l": 1000.0,
    },
    # A millilitre of oxygen weighs 1.429 mg, and a micromole 0.032 mg.
    "oxygen": {
        "ml/l mll-1": 1.42903,
        "umol/l umoll-1 micromol/l micromoll-1 mmol/m3 mmolm-3 micromolar": 0.0319988,
    },
    "share": {
        "fraction ofthesky ofthetime": 1.0,
        "% percent pct": 0.01,
        "oktas okta": 0.125,
        "tenths": 0.1,
    },
    "angle": {
        "° deg degs degree degrees degt degtrue degreetrue degreestrue": 1.0,
        "rad radian radians": 57.29577951308232,
    },
    "irradiance": {"w/m2 wm2": 1.0},
    "precipitation": {
        "mm/day mmday": 1.0,
        "mm/h mmhr": 24.0,
        "in/day": 25.4,
        "in/h": 25.4 * 24,
        "mm/15min": 96.0,
    },
    "area": _SQUARES_M2 | {"ha hectare hectares": 1e4, "acres acre ac": ACRE_M2},
    "turbidity": {"ntu fnu ftu": 1.0},
    "fluorescence": {"rfu": 1.0},
    "voltage": {"mv millivolts": 1.0},
    "pressure": {"hpa mbar millibar millibars": 1.0, "kpa": 10.0, "dbar decibar decibars": 100.0},
    "volume": _VOLUMES_M3 | {"ml": 1e-6},
    "mass": {
        "g gram grams gm": 1.0,
        "kg kgs kilogram kilograms": 1000.0,
        "lb lbs pound pounds": 453.59237,
        "oz ounce ounces": 453.59237 / 16,
        "tonne tonnes": 1e6,
    },
}
_SECOND = {"s sec second": 1.0}
_LONGER_S = {
    "min minute": 60.0,
    "5min": 300.0,
    "10min": 600.0,
    "15min": 900.0,
    "30min": 1800.0,
    "h hr hour": 3600.0,
    "d day 24h 24hr": 86_400.0,
}
_DAY = {"d day": 86_400.0}
# Units that are one thing per another: their kind, and the sizes of the two.
_RATIOS: list[tuple[str, dict[str, float], dict[str, float]]] = [
    ("speed", _METRES, _SECOND),
    (
        "flow",
        _VOLUMES_M3 | {"cum": 1.0, "cf": FOOT_M**3, "af": ACRE_M2 * FOOT_M},
        _SECOND | _LONGER_S,
    ),
    ("flow", {"ml megaliters megalitres": 1000.0, "gl gigalitres": 1e6}, _DAY),
    (
        "precipitation",
        {names: size * 1000 for names, size in _METRES.items() if size < 0.1},
        {names: size / 86_400 for names, size in _LONGER_S.items()} | {"yr year": 365.25},
    ),
    (
        "concentration",
        {
            "mg milligram milligrams": 1.0,
            "ug mcg microg microgram micrograms": 0.001,
            "g gram grams": 1000.0,
            "kg": 1e6,
        },
        {"l liter litre dm3": 1.0, "m3 cubicmeter cubicmetre": 1000.0},
    ),
    (
        "conductivity",
        {
            "ms millisiemens mmho mmhos millimhos": 1.0,
            "us micros microsiemens umho umhos micromhos": 0.001,
            "ds decisiemens": 100.0,
            "s siemens mho mhos": 1000.0,
        },
        {"cm centimeter centimetre": 1.0, "m meter metre": 100.0},
    ),
    (
        "irradiance",
        {"w watt watts": 1.0, "kw": 1000.0},
        {"m2 sqm squaremeter squaremetre": 1.0},
    ),
    ("irradiance", {"mj/m2 mjm-2": 1e6, "kwh/m2 kwhm-2": 3.6e6, "ly langleys": 41_840.0}, _DAY),
]
_ZEROS_C = {"degf": -160 / 9, "k": -273.15}
_LONGEST_SPELLING = 40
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


@lru_cache(maxsize=4096)
def parse_unit(spelling: str) -> Unit | None:
    """Find the unit that a spelling such as `ft`, `°F` or `m s-1` means; None if unknown."""
    plain = unicodedata.normalize("NFKC", spelling.replace("º", "°")).lower().replace("μ", "u")
    plain = re.sub(r"[\s_^*.()\[\]]", "", plain).replace("\N{MINUS SIGN}", "-")
    in_degrees = _UNITS.get(re.sub(r"^(°|deg(rees?)?)", "", plain))
    if in_degrees and in_degrees.kind in ("temperature", "angle"):
        return in_degrees
    return _UNITS.get(plain) or _ratio(plain)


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


def _ratio(plain: str) -> Unit | None:
    """Read a unit such as `m3/day`, `feetpersecond` or `mgl-1` from its two parts."""
    if len(plain) > _LONGEST_SPELLING:
        return None
    splits = [(plain[: at.start()], plain[at.end() :]) for at in re.finditer("/|per", plain)]
    if power := re.fullmatch(r"(.+)-([123])", plain):
        stem, exponent = power[1], power[2].strip("1")
        splits += [(stem[:at], stem[at:] + exponent) for at in range(1, len(stem))]
    for (above, below), (kind, aboves, belows) in product(splits, _RATIOS):
        if (top := _size_of(above, aboves)) and (bottom := _size_of(below, belows)):
            size = top / bottom
            same = (u for u in _UNITS.values() if u.kind == kind and math.isclose(u.size, size))
            return next(same, Unit(f"{above}/{below}", kind, size, 0.0))
    return None


def _size_of(spelling: str, sizes: dict[str, float]) -> float | None:
    return next((size for names, size in sizes.items() if spelling in names.split()), None)


def _is_temperature(name: str) -> bool:
    return bool(re.search("temp|dew", name, re.IGNORECASE))
