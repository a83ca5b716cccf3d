"""What a column of the history table holds, and in which unit, from the words of its heading."""

import re
from typing import NamedTuple

from spatfall.core.errors import InputError, listing
from spatfall.core.units import FOOT_M
from spatfall.formats.text.words import word_set
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.headings import tokens_of, unit_of

_PLANTED = word_set("planted planting plantings plant plants stocked deployed added placed seeded")
_SPAT = word_set("spat seed")
_SHELL = word_set("shell shells cultch")
_HARVEST = word_set("harvest harvests harvested landings landing landed catch exploitation")
_HABITAT = word_set("habitat bottom footprint")
_NUMBER = word_set("n no num number numbers count individuals")
_PLAIN = said.OYSTER | word_set("of the in x total annual yearly estimated reported amount ( ) [ ]")
_OWN_WORDS = {
    "harvest": _HARVEST | _NUMBER | word_set("market legal commercial stock"),
    "spat": _PLANTED | _SPAT | _NUMBER | word_set("hatchery on shell density"),
    "shell": _PLANTED | _SHELL | word_set("weight mass volume fresh dredged density"),
    "habitat": _HABITAT | said.STATION | word_set("area size extent"),
}
_REMEDIES = {
    "harvest": "Head it harvest_share, harvest_percent, or landings in bushels, sacks or oysters.",
    "spat": "Head it planted_spat or planted_spat_per_m2, and give numbers of spat.",
    "shell": "Head it planted shell in kg, tonnes, short tons, kg/m2, m3, cubic yards or bushels.",
    "habitat": "Head it habitat in m2, ha or acres.",
}
_RESPELLINGS = {
    r"\b(cubic|cu) (yards?|yds?)\b|\b(cuyds?|cy|yds 3)\b": "yd3",
    r"\b(cubic|cu) (m|meters?|metres?)\b": "m3",
    r"\b(cubic|cu) (ft|feet|foot)\b": "ft3",
    r"\bmetric (tons?|tonnes?)\b|\b(t|mt)\b": "tonnes",
    r"\b(short|us) tons?\b": "shortton",
    r"\b(bushel|bu|bus|bsh)\b": "bushels",
    r"\bsack\b": "sacks",
    r"\b(pct|percentage|per cent)\b": "percent",
    r"\b(fraction|proportion)\b": "share",
    r"\bacreage\b": "acres",
    r"\b(thousands|1,?000( s)?|000 s)\b": "thousand",
    r"\bmillions\b": "million",
    r"\bbillions\b": "billion",
    r"/": "per",
    r"\bper (year|yr|season)\b": "",
}
_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_OTHER_MASSES_KG = {"shortton": 907.18474}
_OTHER_VOLUMES_M3 = {"yd3": (3 * FOOT_M) ** 3}
_SPELT = {"shortton": "short tons", "yd3": "cubic yards"}


class Meaning(NamedTuple):
    """How a column's numbers become a variable of the history."""

    variable: str
    factor: float
    """What turns a number into the variable's unit, or that unit per m² if `is_per_area`."""
    unit: str
    """The unit as the user is told it."""
    is_per_area: bool = False
    keys: tuple[str, ...] = ()
    """The settings below `population` on which `factor` rests."""


def subject_of(heading: str) -> str | None:
    """Tell whether a heading is of harvest, spat, shell or habitat; None if of none of them."""
    words = set(_words(heading))
    if words & _HARVEST:
        return "harvest"
    if words & _SPAT and words & (_PLANTED | {"hatchery"}):
        return "spat"
    if words & _PLANTED:
        return "shell" if words & _SHELL else "spat" if "oysters" in words else None
    is_area = bool(words & word_set("area size extent acres"))
    return "habitat" if words & _HABITAT or (is_area and words & said.STATION) else None


def meaning_of(heading: str, cell_unit: str, settings: CommonSettings) -> Meaning:
    """Understand a heading that has a subject, with any unit that follows a number in its cells."""
    subject = subject_of(heading)
    assert subject
    words = list(dict.fromkeys([*_words(heading), *_words(cell_unit)]))
    remedy, where = _REMEDIES[subject], f"the column '{heading}'"
    where = f"'{cell_unit:.40}' in {where}" if cell_unit else where
    scales = [word for word in words if word in _SCALES]
    units = [word for word in words if word not in _OWN_WORDS[subject] | _PLAIN | {*scales}]
    area = None
    if subject in ("spat", "shell"):
        area = next((each for each in units if _size(each, "area")), None)
        if area and (subject == "shell" or "per" in units or "density" in words or area == "m2"):
            units = [each for each in units if each not in (area, "per")]
        elif "density" in words:
            raise InputError(f"{where} does not say for what area it is", remedy)
    if subject == "harvest":
        units = _harvest_units(units, words)
    if not units and subject != "spat":
        raise InputError(f"{where} states no unit", remedy)
    meaning = _in_unit(subject, " ".join(units), settings)
    if meaning is None or len(scales) > 1 or (scales and meaning.variable == "harvest_share"):
        stated = listing(repr(each) for each in [*scales, *units])
        raise InputError(f"{where} says {stated}, which is not understood of {subject}", remedy)
    for scale in scales:
        unit = f"{scale}s of {meaning.unit}"
        meaning = meaning._replace(factor=meaning.factor * _SCALES[scale], unit=unit)
    if area:
        factor, unit = meaning.factor / _size(area, "area"), f"{meaning.unit} per {area}"
        meaning = meaning._replace(factor=factor, unit=unit, is_per_area=True)
    return meaning._replace(unit=meaning.unit.replace("m2", "m²").replace("m3", "m³"))


def _words(text: str) -> list[str]:
    joined = " ".join(tokens_of(text))
    for pattern, respelt in _RESPELLINGS.items():
        joined = re.sub(pattern, respelt, joined)
    return joined.split()


def _harvest_units(units: list[str], words: list[str]) -> list[str]:
    """Reduce the ways to say a share, a percentage or a number of oysters to one word each."""
    rest = [each for each in units if each not in ("share", "rate")]
    if rest == ["percent"]:
        return rest
    if not rest and (units or "exploitation" in words):
        return ["share"]
    if not units and not (_NUMBER | {"oysters"}).isdisjoint(words):
        return ["oysters"]
    return units


def _in_unit(subject: str, unit: str, settings: CommonSettings) -> Meaning | None:
    history = settings.history
    assert history
    if subject == "harvest":
        by_sack, by_number = ("history.bushels_per_sack",), ("oysters_per_bushel",)
        variable, factor, keys = {
            "share": ("harvest_share", 1.0, ()),
            "percent": ("harvest_share", 0.01, ()),
            "bushels": ("landings_bushels", 1.0, ()),
            "sacks": ("landings_bushels", history.bushels_per_sack, by_sack),
            "oysters": ("landings_bushels", 1 / settings.oysters_per_bushel, by_number),
        }.get(unit, ("", 0.0, ()))
        return Meaning(variable, factor, unit, keys=keys) if variable else None
    if subject == "spat":
        return None if unit else Meaning("planted_spat", 1, "spat")
    if subject == "habitat":
        return Meaning("habitat_m2", size, unit) if (size := _size(unit, "area")) else None
    name, by_volume = _SPELT.get(unit, unit), ("history.shell_kg_m3",)
    if kg := _OTHER_MASSES_KG.get(unit) or _size(unit, "mass") / 1000:
        return Meaning("planted_shell_kg", kg, name)
    if m3 := _OTHER_VOLUMES_M3.get(unit) or _size(unit, "volume"):
        return Meaning("planted_shell_kg", m3 * history.shell_kg_m3, name, keys=by_volume)
    if unit == "bushels":
        kg = history.shell_bushel_l / 1000 * history.shell_kg_m3
        return Meaning("planted_shell_kg", kg, name, keys=(*by_volume, "history.shell_bushel_l"))
    return None


def _size(word: str, kind: str) -> float:
    """Return a unit's size in m², grams or m³, or 0 if the word is no unit of that kind."""
    unit = None if " " in word else unit_of(word)
    return unit.size if unit and unit.kind == kind else 0.0
