"""What each sample was taken with, and how much bottom or shell it holds."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.amounts import read_column
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.headings import GEAR_AREA, Quantity, parse_heading
from spatfall.population.surveys.monitoring.context import Context, needs
from spatfall.population.surveys.plausibility import LARGEST_GEAR_M2
from spatfall.population.surveys.roles import amount_candidates
from spatfall.population.surveys.samples import Samples
from spatfall.population.surveys.sampling import DREDGES, gear_columns
from spatfall.population.surveys.supplying import default_gear_m2
from spatfall.population.surveys.survey_sheet import IGNORE, Sheet, Taken

_TOWED = DREDGES | word_set("tow tows towed swept haul drag")
_FINDS_ALL = word_set("quadrat quadrats quad diver dive patent tong tongs grab core")
_BUSHEL = word_set("bushel bushels bu")
_PER_BUSHEL = re.compile(
    r"[\s_.]*[(\[]?\s*(?:(?:no\.?|n|number|#)\s*)?(?:per|/)[\s_.]*(half|1/2|0\.5)?[\s_.-]*"
    r"(?:bushel|bu)\b\.?\s*[)\]]?$",
    re.IGNORECASE,
)
_TOW_LENGTH = Quantity("tow length", ("length",), _TOWED | word_set("length len distance dist"))
_WIDTH = Quantity("dredge width", ("length",), _TOWED | word_set("width gear mouth"))
_LARGEST_QUADRAT_M2 = 10.0
_MOST_BUSHELS = 100


def read_gear(sheet: Sheet, context: Context) -> pd.DataFrame:
    """Read what each row says of its gear: `gear_name`, `swept_m2`, `bushels` and `per_bushels`.

    The last is the volume that counts are for, where that is not the sample's own.
    """
    areas = amount_candidates(sheet.table, GEAR_AREA, sheet.free)
    columns = [column for column in gear_columns(sheet) if column not in areas]
    names = pd.Series("", range(len(sheet)), object)
    for column in columns:
        names = (names + " " + pd.Series(sheet.text(column), dtype=object).str.lower()).str.strip()
        sheet.report(column, Taken("gear"))
    gear = {
        "gear_name": names.mask(names == ""),
        "swept_m2": np.nan if areas or "gear_m2" in sheet.roles else _swept_m2(sheet, context),
        "bushels": _bushels(sheet),
        "per_bushels": _take_bushel_from_headings(sheet),
    }
    return pd.DataFrame(gear)


def complete_gear(samples: Samples, context: Context) -> pd.DataFrame:
    """Give `samples.quadrats` with each one's `gear` and `effort`, or refuse one without."""
    quadrats, settings = samples.quadrats, context.settings
    own_m2 = quadrats["gear_m2"].fillna(quadrats["swept_m2"])
    gear = _gear_kinds(samples, own_m2, context)
    is_bushel, is_density = gear == "bushel", default_gear_m2(samples) == 1
    effort = own_m2.mask(is_bushel, quadrats["bushels"])
    for key, is_own in (("gear_m2", ~is_bushel), ("sample_bushels", is_bushel)):
        given, is_open = getattr(settings, key), is_own & effort.isna()
        if not is_density:
            _refuse_several_gears(quadrats[is_open], key)
        if given and (is_open.any() or (is_own.any() and np.allclose(effort[is_own], given, 0.01))):
            context.needed.add(key)
            effort = effort.mask(is_open, given)
    if settings.gear_m2 and settings.gear_m2 > LARGEST_GEAR_M2:
        raise InputError("is too large for a sample", "Give it in m².", key="gear_m2")
    if is_bushel.any() and samples.per_m2.keys() & {"oysters", "live"}:
        raise samples.sheet.error(
            "the counts are for an area, but the samples are bushels", "Check surveys.gear."
        )
    usual = quadrats["per_bushels"].where(is_bushel, _usual_m2(samples))
    for kind, own in usual[effort.isna()].dropna().groupby(is_bushel):
        size, key = ("bushel", "sample_bushels") if kind else ("m²", "gear_m2")
        samples.sheet.note(
            f"Samples of {own.iloc[0]:g} {size} are assumed, as the file does not say. Set "
            f"surveys.{key} if they were others."
        )
    effort = effort.fillna(usual)
    for at in effort.index[effort.isna()][:1]:
        raise needs(_no_gear_error(quadrats.loc[at], bool(is_bushel[at])), "gear_m2")
    for at in effort.index[(gear == "") & (effort > _LARGEST_QUADRAT_M2)][:1]:
        cause = f"a sample of {effort[at]:g} m² is large for a quadrat, and nothing calls it a tow"
        remedy = "Set surveys.gear to tow or quadrat, or check the area's unit."
        raise needs(_error_at(quadrats.loc[at], cause, remedy), "gear")
    if (gear == "").any():
        samples.sheet.note(
            "The samples are taken for quadrats, which find every oyster. Set surveys.gear if they "
            "were tows."
        )
    gear = gear.mask(gear == "", "quadrat")
    return quadrats.assign(gear=gear, effort=effort, gear_m2=effort.mask(is_bushel))


def _usual_m2(samples: Samples) -> float:
    """Give the area to assume for a sample: the agency's, or that which its counts are for."""
    is_subsampled = samples.is_counted and not samples.counts_include_measured
    per_m2 = samples.per_m2.get("live" if is_subsampled else "oysters")
    has_weights = samples.cultch or samples.quadrats["sample_kg"].count()
    needs_area = has_weights and not default_gear_m2(samples)
    return samples.usual_gear_m2 or (per_m2 if per_m2 and not needs_area else np.nan)


def _gear_kinds(samples: Samples, own_m2: pd.Series, context: Context) -> pd.Series:
    """Tell each sample's gear, with a blank for one that has an area and nothing more."""
    quadrats, settings, roles = samples.quadrats, context.settings, samples.sheet.roles
    names = quadrats["gear_name"].fillna("")
    headings = " ".join([*roles.get("gear_m2", []), *roles.get("replicate", [])])
    kind_of = {name: _kind_named(name) or _kind_named(headings) for name in names.unique()}
    gear = names.map(kind_of).astype(object).mask(quadrats["swept_m2"].notna(), "tow")
    is_named_quadrat = names.map(_kind_named) == "quadrat"
    has_volume = quadrats["bushels"].notna() | quadrats["per_bushels"].notna()
    if settings.gear:
        is_contrary = (
            is_named_quadrat if settings.gear != "quadrat" else names.map(_kind_named) == "tow"
        )
        for at in gear.index[is_contrary][:1]:
            cause = f"the gear is '{names[at]:.40}', but surveys.gear is {settings.gear}"
            raise _error_at(quadrats.loc[at], cause, f"Remove surveys.gear. {IGNORE}")
        for at in gear.index[quadrats["per_bushels"].notna() & (settings.gear != "bushel")][:1]:
            cause = f"the counts are per bushel, but surveys.gear is {settings.gear}"
            raise _error_at(quadrats.loc[at], cause, "Remove surveys.gear.")
        return pd.Series(settings.gear, gear.index, object)
    is_per_bushel = quadrats["per_bushels"].notna()
    for at in gear.index[has_volume & own_m2.notna() & (gear != "quadrat") & ~is_per_bushel][:1]:
        cause = "this sample has both an area and a volume"
        remedy = (
            "Set surveys.gear: tow if the whole catch was counted, or bushel if that volume was."
        )
        raise needs(_error_at(quadrats.loc[at], cause, remedy), "gear")
    is_bushel = own_m2.isna() & ~is_named_quadrat & (has_volume | bool(settings.sample_bushels))
    return gear.mask(is_bushel | is_per_bushel, "bushel")


def _kind_named(text: str) -> str:
    heading = parse_heading(text)
    if heading.has(_TOWED) or {"hand", "tongs"} <= set(heading.words):
        return "tow"
    return "quadrat" if heading.has(_FINDS_ALL) else ""


def _refuse_several_gears(quadrats: pd.DataFrame, key: str) -> None:
    firsts = quadrats.dropna(subset="gear_name").drop_duplicates("gear_name")
    if len(firsts) > 1:
        cause = f"there are several gears ({listing(firsts['gear_name'], 4)}) and no size for each"
        column = "gear_m2" if key == "gear_m2" else "bushels"
        remedy = f"Add a column {column}, or choose one gear in surveys.rows. {IGNORE}"
        raise _error_at(firsts.iloc[1], cause, remedy)


def _no_gear_error(quadrat: pd.Series, is_bushel: bool) -> InputError:
    remedy = (
        "For a quadrat's or a tow's area, fill in a column gear_m2, name one in "
        "surveys.layout.columns.gear_m2, or set surveys.gear_m2. For dredged shell set "
        "surveys.sample_bushels, and for an assessment surveys.gear: estimate."
    )
    if is_bushel:
        remedy = "Fill in a column 'bushels', or set surveys.sample_bushels."
    return _error_at(quadrat, "the size of this sample's gear is not given", remedy)


def _error_at(quadrat: pd.Series, cause: str, remedy: str) -> InputError:
    return InputError(cause, remedy, quadrat["file"], int(quadrat["line"]))


def _swept_m2(sheet: Sheet, context: Context) -> Floats:
    """Multiply each tow's length by the dredge's width."""
    lengths = [
        column
        for column in sheet.free
        if (heading := parse_heading(column)).is_only(_TOW_LENGTH.words)
        and heading.has(word_set("length len distance dist"))
        and heading.has(_TOWED - DREDGES | word_set("distance dist"))
    ]
    widths = [
        column
        for column in sheet.free
        if (heading := parse_heading(column)).is_only(_WIDTH.words) and "width" in heading.words
    ]
    if not lengths:
        return np.full(len(sheet), np.nan)
    if len(lengths) > 1 or len(widths) > 1:
        cause = f"there are several lengths or widths of a tow: {listing([*lengths, *widths])}"
        raise sheet.error(cause, "List all but one of each in surveys.layout.ignore.")
    length_m = read_column(sheet, lengths[0], _TOW_LENGTH).values / 1000
    width_m = np.full(len(sheet), np.nan)
    if widths:
        width_m = read_column(sheet, widths[0], _WIDTH, most=10_000).values / 1000
    if (is_open := np.isfinite(length_m) & np.isnan(width_m)).any():
        if given := context.settings.dredge_width_m:
            context.needed.add("dredge_width_m")
            width_m[is_open] = given
        elif (
            not widths and context.settings.gear != "bushel" and not context.settings.sample_bushels
        ):
            remedy = "Add a column 'dredge width (m)', or set surveys.dredge_width_m."
            raise needs(sheet.error("the tows have lengths but no width", remedy), "dredge_width_m")
    swept_m2 = length_m * width_m
    sheet.refuse(
        (swept_m2 == 0) | (swept_m2 > LARGEST_GEAR_M2),
        lambda row: f"this tow swept {swept_m2[row]:,g} m²",
        "Check its length, its width and their units.",
    )
    return swept_m2


def _bushels(sheet: Sheet) -> Floats:
    """Read the volume of dredged shell that was counted."""
    known = _BUSHEL | word_set("sample sampled subsample volume vol size shell cultch counted")
    found = [
        column
        for column in sheet.free
        if (words := set(re.findall("[a-z]+", column.lower())) - said.FILLERS) & _BUSHEL
        and words <= known
        and not _PER_BUSHEL.search(column)
    ]
    if not found:
        return np.full(len(sheet), np.nan)
    if len(found) > 1:
        cause = f"the columns {listing(map(repr, found))} could each be the volume that was counted"
        raise sheet.error(cause, "List all but one in surveys.layout.ignore.")
    cells, text = read_amounts(sheet.table, found[0]), sheet.text(found[0])
    is_bad = cells.is_unread | cells.is_range | ~np.isin(cells.units, ["", *_BUSHEL])
    is_bad |= (cells.values <= 0) | (cells.values > _MOST_BUSHELS)
    remedy = "Give the bushels that were counted, such as 0.5."
    sheet.refuse(is_bad, lambda row: f"{found[0]} is '{text[row]:.60}'", remedy)
    sheet.report(found[0], Taken("sample volume", "bushels", "file", "bushels"), cells.values)
    return cells.values


def without_bushel(heading: str) -> str:
    """Shorten a heading such as `Spat per bushel` to what it counts."""
    return _PER_BUSHEL.sub("", heading) or "count"


def _take_bushel_from_headings(sheet: Sheet) -> float:
    """Shorten headings such as `Spat per bushel`, and return the bushels that they are for."""
    header = sheet.table.header
    found = {c: m for c in header if c not in sheet.ignored and (m := _PER_BUSHEL.search(c))}
    short = {column: without_bushel(column) for column in found}
    if not found or set(short.values()) <= set(header):  # the counts themselves stand beside them
        return np.nan
    volumes = {0.5 if match[1] else 1.0 for match in found.values()}
    counting = frozenset(said.STAGES) | said.BOX
    plain = [c for c in sheet.free if c not in found and parse_heading(c).is_only(counting)]
    if len(volumes) > 1 or plain:
        cause = f"the columns {listing([*found, *plain])} are not all counted in the same volume"
        raise sheet.error(cause, "State it in each of their headings, or in none.")
    sheet.replace_table(replace(sheet.table, header=[short.get(c, c) for c in header]))
    sheet.roles = {role: [short.get(c, c) for c in own] for role, own in sheet.roles.items()}
    sheet.used = {short.get(column, column) for column in sheet.used}
    sheet.note(f"{listing(map(repr, found))}: the counts are per {min(volumes):g} bushel.")
    return min(volumes)
