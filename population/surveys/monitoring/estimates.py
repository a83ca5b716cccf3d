"""An assessment's estimates of whole reefs, with their errors put on the scale of logarithms."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.core.errors import counted, listing
from spatfall.formats.tables.table import plain_name
from spatfall.population.surveys.cells import read_amounts
from spatfall.population.surveys.headings import parse_heading
from spatfall.population.surveys.monitoring.context import Context
from spatfall.population.surveys.monitoring.estimate_headings import (
    MORTALITY,
    EstimateHeading,
    is_quantity,
    long_columns,
    parse_estimate_heading,
)
from spatfall.population.surveys.monitoring.groups import WHOLE, Group, resolve_groups
from spatfall.population.surveys.survey_sheet import IGNORE, Mask, Sheet, Taken, row_error

ASSUMED_LOG_SE = 0.5
"""The error of a quantity for which the file gives none at all."""
_LOG_SE_OF_ZERO = 1.0
_FEW_OYSTERS = 5000  # on a whole reef
_MOST_MORTALITY = 0.99


class _Series(NamedTuple):
    """The estimates of one quantity, and where they stand."""

    name: str
    heading: EstimateHeading
    column: str
    rows: Mask
    errors: dict[str, str]
    """The columns of its errors, by their roles."""


def read_estimates(sheet: Sheet, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Read estimates as rows of `Observations.table`, each with its `file` and `line`."""
    found = _without_totals(sheet, _find_series(sheet, context))
    living = [each for each in found if each.heading.subject != MORTALITY]
    subjects = [
        each.name if _is_set(each.name, context) else each.heading.subject for each in living
    ]
    groups = iter(resolve_groups(sheet, subjects, context, by_age=True))
    units = rows["reef"].map(context.reefs.unit_of)
    sheet.refuse(
        units != rows["reef"],
        lambda row: f"this is an estimate of {rows['reef'][row]}, a part of the unit {units[row]}",
        "Give one estimate for the whole unit, or take the reef out of surveys.units.",
    )
    sheet.note("These are a model's estimates, not counts: a fit to them inherits its assumptions.")
    places = pd.DataFrame({"unit": units, "date": rows["date"], "line": list(sheet.table.lines)})
    places["file"] = str(row_error(sheet.table, None, "", "").file)
    parts = []
    for series in found:
        is_mortality = series.heading.subject == MORTALITY
        group = Group(MORTALITY, "mortality", "older") if is_mortality else next(groups)
        value, log_se = _read_series(sheet, series)
        part = places.assign(**group._asdict(), value=value, log_se=log_se)
        parts.append(part[np.isfinite(value)])
    table = pd.concat(parts).assign(gear="estimate", effort=1.0, samples=0)
    most = table["value"][table["kind"] == "live"].max()
    if most < _FEW_OYSTERS and context.settings.gear != "estimate":
        raise sheet.error(
            f"numbers with errors are taken for whole reefs, but none here is over {most:,g}",
            "If they are means or densities, give the samples. If they are of whole reefs, state "
            "any scale, as in 'market (millions)', or set surveys.gear: estimate.",
        )
    return table


def _is_set(name: str, context: Context) -> bool:
    return plain_name(name) in map(plain_name, context.settings.size_groups_mm)


def _find_series(sheet: Sheet, context: Context) -> list[_Series]:
    columns = [*sheet.roles.get("size_classes", []), *sheet.free]
    headings = {column: parse_estimate_heading(column) for column in columns}

    def errors_of(*subjects: str) -> dict[str, str]:
        return {
            h.role: c for c, h in headings.items() if h.role != "value" and h.subject in subjects
        }

    if long := long_columns(columns):
        names, scale = sheet.text(long[0]), headings[long[1]].scale
        sheet.report(long[0], Taken("quantity"))
        found = []
        for name in dict.fromkeys(names):
            own = parse_estimate_heading(name)
            own = own._replace(scale=own.scale or (None if own.subject == MORTALITY else scale))
            found.append(_Series(name, own, long[1], names == name, errors_of("", "abundance")))
    else:
        everywhere = np.ones(len(sheet), bool)
        found = [
            _Series(column, heading, column, everywhere, errors_of(heading.subject))
            for column, heading in headings.items()
            if heading.role == "value"
        ]
    known = [s for s in found if is_quantity(s.heading.subject) or _is_set(s.name, context)]
    for each in found:
        heading = parse_heading(each.name)
        is_number = is_quantity(each.heading.subject) and each.heading.subject != MORTALITY
        if is_number and (heading.areas or "density" in heading.words):
            cause = f"'{each.name}' is a density, but estimates must be of a whole reef"
            remedy = f"Multiply it by the reef's area, or give the samples. {IGNORE}"
            raise sheet.error(cause, remedy)
    names_known = {each.name for each in known}
    if others := [s.name for s in found if s.name not in names_known and (long or s.errors)]:
        sheet.note(f"Not understood, and not used: the estimates of {listing(others)}.")
    if not known:
        remedy = "Head them wild_spat, spat, small, market, oysters or natural_mortality."
        raise sheet.error("no column holds estimates that are understood", remedy)
    if len(known) == 1 and not known[0].errors:
        return [known[0]._replace(errors=errors_of(""))]
    if not long and (loose := errors_of("")):
        column = next(iter(loose.values()))
        remedy = f"Head it with that column's name, as in 'market_{column}'. {IGNORE}"
        raise sheet.error(f"it is not clear which estimate '{column}' is the error of", remedy)
    return known


def _without_totals(sheet: Sheet, found: list[_Series]) -> list[_Series]:
    """Drop an estimate of all the oysters that stands beside its parts."""
    living = [each for each in found if each.heading.subject != MORTALITY]
    totals = [each.name for each in living if parse_heading(each.heading.subject).is_only(WHOLE)]
    if not totals or len(totals) == len(living):
        return found
    sheet.note(f"Not used beside the size groups: {listing(totals)}.")
    return [each for each in found if each.name not in totals]


def _read_series(sheet: Sheet, series: _Series) -> tuple[Floats, Floats]:
    """Read one quantity's values and the errors of their logarithms, or of their rates'."""
    heading, is_mortality = series.heading, series.heading.subject == MORTALITY
    value = _numbers(sheet, series, series.column, heading.scale or 1, "estimate")
    is_share = is_mortality and not heading.is_instantaneous
    if is_share:
        if heading.says_rate and not heading.scale:
            remedy = (
                "Head it 'natural_mortality' if it is a share, or else 'instantaneous mortality'."
            )
            raise sheet.error(f"'{series.name}' may be a share or an instantaneous rate", remedy)
        sheet.refuse(
            value > 1,
            lambda row: f"{series.name} is {sheet.text(series.column)[row]}, which is no share",
            "Give the share that died, from 0 to 1, or add '(%)' or 'instantaneous' to its name.",
        )
        sheet.note(f"'{series.name}' is taken for the share that died in the year up to its date.")
    is_extreme = (value == 0) | (is_share & (value >= 1))
    with np.errstate(all="ignore"):
        log_se = _log_errors(sheet, series, value, is_share)
    log_se = np.where(np.isfinite(log_se) & (log_se > 0) & ~is_extreme, log_se, np.nan)
    if (is_bare := np.isfinite(value) & np.isnan(log_se) & ~is_extreme).any():
        has_any = np.isfinite(log_se).any()
        log_se[is_bare] = np.nanquantile(log_se, 0.9) if has_any else ASSUMED_LOG_SE
        sheet.note(
            f"'{series.name}' has no error in {counted(int(is_bare.sum()), 'row')}, so "
            f"{log_se[is_bare][0]:.2f} is assumed for that of its logarithm"
            + (", which is the 90th percentile of its others." if has_any else ".")
        )
    if is_extreme.any():
        least = value[value > 0].min(initial=np.inf) / 2
        least = least if np.isfinite(least) else 1 - _MOST_MORTALITY if is_mortality else 1
        value = np.where(is_extreme, np.where(value == 0, least, _MOST_MORTALITY), value)
        log_se[is_extreme] = _LOG_SE_OF_ZERO
        taken = [f"{v:,.0f}" if v > 99 else f"{v:.3g}" for v in np.unique(value[is_extreme])]
        sheet.warn(
            f"'{series.name}' is 0{' or 1' if is_share else ''} in "
            f"{counted(int(is_extreme.sum()), 'row')}, which has no logarithm. It is taken for "
            f"{listing(taken)}, with an assumed error of {_LOG_SE_OF_ZERO:g} in its logarithm."
        )
    return (-np.expm1(-value) if is_mortality and not is_share else value), log_se


def _log_errors(sheet: Sheet, series: _Series, value: Floats, is_share: bool) -> Floats:
    """Convert whichever errors are given. A share's error becomes that of its hazard."""
    headings = {role: parse_estimate_heading(column) for role, column in series.errors.items()}
    given = {}
    for role, column in series.errors.items():
        scale = headings[role].scale or (role in ("se", "low", "high") and series.heading.scale)
        given[role] = _numbers(sheet, series, column, scale or 1, f"error ({role})")
    level = -np.log1p(-value) if is_share else value
    to_level = value / (1 - value) / level if is_share else 1  # d ln(hazard) / d ln(share)
    options = []
    if "log_se" in given:
        is_of_rate = headings["log_se"].says_rate or headings["log_se"].is_instantaneous
        options.append(given["log_se"] * (1 if is_of_rate else to_level))
    if "cv" in given:
        remedy = "Give it as a fraction, or add '(%)' to its heading."
        sheet.refuse(given["cv"] > 5, f"{series.errors['cv']} is over 5", remedy)
        options.append(_lognormal_sd(given["cv"] * to_level))
    if "se" in given:
        options.append(_lognormal_sd(given["se"] / value * to_level))
    if ("low" in given) != ("high" in given):
        raise sheet.error(f"the interval of '{series.name}' has only one end", "Add the other.")
    if "low" in given:
        low, high = given["low"], given["high"]
        cause = f"{series.name} lies outside its interval"
        sheet.refuse((low > value) | (high < value), cause, "Correct one, or check their units.")
        if not (percent := headings["low"].level or headings["high"].level):
            sheet.note(f"The interval of '{series.name}' is assumed to hold 95%.")
        width = 2 * NormalDist().inv_cdf(0.5 + (percent or 95) / 200)
        ratio = np.log1p(-high) / np.log1p(-low) if is_share else high / low
        options += [np.log(ratio) / width, _lognormal_sd((high - low) / width / value * to_level)]
    log_se = np.full(len(sheet), np.nan)
    for option in options:
        log_se = np.where(np.isfinite(log_se), log_se, option)
    return log_se


def _lognormal_sd(cv: Floats) -> Floats:
    return np.sqrt(np.log1p(cv**2))


def _numbers(sheet: Sheet, series: _Series, column: str, scale: float, role: str) -> Floats:
    cells, text = read_amounts(sheet.table, column), sheet.text(column)
    may_be_negative = role == "error (low)"  # as a symmetric interval's end can be
    is_bad = cells.is_unread | cells.is_range | ~np.isin(cells.units, ["", "%"])
    is_bad |= (np.abs(cells.values) > 1e15) | ((cells.values < 0) & (not may_be_negative))
    sheet.refuse(
        is_bad & series.rows,
        lambda row: f"{column} is '{text[row]:.60}'",
        "Give a number of 0 or more, or leave it blank. survey.layout.codes can translate it.",
    )
    values = cells.values * np.where(cells.units == "%", 0.01, scale)
    values = np.where(is_bad | ~series.rows, np.nan, values)
    sheet.report(column, Taken(f"{role} of {series.heading.subject}"), values)
    return values
