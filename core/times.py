"""Times. Settings hold naive UTC datetimes; computations use seconds since 1970."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple
from zoneinfo import ZoneInfo

EPOCH = datetime(1970, 1, 1)
DAY_S = 86_400


class Period(NamedTuple):
    """From `start` up to, but not including, `end`; both UTC."""

    start: datetime
    end: datetime

    @property
    def seconds(self) -> tuple[float, float]:
        return to_seconds(self.start), to_seconds(self.end)

    @property
    def days(self) -> float:
        return (self.end - self.start) / timedelta(days=1)

    @property
    def whole_years(self) -> list[int]:
        """The calendar years that lie wholly inside."""
        first = self.start.year + (self.start > datetime(self.start.year, 1, 1))
        return list(range(first, self.end.year))

    def __str__(self) -> str:
        return f"{spell(self.start)} to {spell(self.end)}"


def to_seconds(moment: datetime) -> float:
    return (moment - EPOCH).total_seconds()


def from_seconds(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=float(seconds))


def spell(moment: datetime | float) -> str:
    """A time for a message, without the clock when that reads midnight."""
    if not isinstance(moment, datetime):
        moment = from_seconds(moment)
    return moment.strftime("%Y-%m-%d %H:%M:%S").removesuffix(":00").removesuffix(" 00:00")


def parse_time(given: object) -> datetime:
    """A date or time as naive UTC, in any spelling that can be read in only one way."""
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    first, second = day_and_month(text) or (0, 0)
    cause = "could have the day or the month first"
    if first == second or max(first, second) > 12:
        cause = "is not a date"
        with suppress(ValueError, OverflowError):
            day, clock, offset = (0 if isnan(s) else s for s in parse_stamp(text, first > 12))
            return from_seconds(day + clock - offset)
    raise ValueError(f"'{text:.60}' {cause}. Write it as 2015-06-01 or 2015-06-01T06:00")


UNSTATED = "zone not stated"
"""In the heading of an agency's times, if their zone was chosen when they were downloaded."""

HOURS = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4},
    **{"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8},
    **{"HST": -10, "SST": -11, "CHST": 10, "CET": 1, "CEST": 2, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13, "JST": 9, "KST": 9},
}
"""Ahead of UTC. Where a name serves in several countries, it is that of the United States."""

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?")
_LOCAL = r"LST|LDT|LT|LOCAL|ET|CT|MT|PT|BST|IST"
_IN_HEADING = re.compile(
    rf"(?<![A-Z])(?:(?:UTC|GMT) ?[-+][\d:]+|{UNSTATED.upper()}"
    rf"|(?:{'|'.join(HOURS)}|{_LOCAL})(?:[/_][A-Z]+T)?)(?![A-Z])"
)


def zone_called(name: str) -> tzinfo | None:
    """From `America/New_York`, `EST` or `-05:00`."""
    name = name.strip().replace("\N{MINUS SIGN}", "-")
    if name.upper() in HOURS:
        return timezone(timedelta(hours=HOURS[name.upper()]))
    if match := _OFFSET.fullmatch(name.upper()):
        span = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(span if match[1] == "+" else -span) if int(match[2]) <= 14 else None
    try:
        return ZoneInfo(name) if re.fullmatch(r"[\w-]+(/[\w+-]+)+", name) else None
    except (KeyError, ValueError, OSError):
        return None


def checked_zone(name: str) -> str:
    if zone_called(name) is None:
        raise ValueError(
            f"'{name}' is not a known time zone. Write UTC, an offset such as -05:00, "
            "or a place such as America/New_York if the clock followed daylight saving"
        )
    return name


def zone_in_heading(heading: str) -> str:
    """What a heading such as `Time (GMT)` or `datetime_local` says of its zone; perhaps nothing."""
    if match := re.search(r"[A-Z][a-z]+/[A-Z]\w+", heading):
        return match[0] if zone_called(match[0]) else ""
    match = _IN_HEADING.search(heading.upper())
    return match[0] if match else ""


_YEAR_FIRST = re.compile(r"(\d{4})(?:[/.-]|年)(\d\d?)(?:[/.-]|月)(\d\d?)日?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[/.-](\d\d?)(?:[/.-](\d{4})|[/.](\d\d))(?![\d/.])")
_CLOCK = re.compile(
    r"T?(?<![\d:])(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\b\.?)? ?(?P<zone>[a-z]*(?: ?[-+][\d:]+)?)",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{8})[T ]?(\d\d)(\d\d)?(\d\d)?(Z?)")
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|at)\b")
_YEARS = range(1700, 2262)

Stamp = tuple[float, float, float]
"""In seconds: the day since 1970, the clock and the zone's offset. NaN for what is not stated."""


def states_zone(cell: str) -> bool:
    return bool((clock := _CLOCK.search(cell)) and clock["zone"])


def day_and_month(cell: str) -> tuple[int, int] | None:
    """Of a date such as 03/04/2015, in the order written."""
    match = _YEAR_LAST.search(cell)
    if not match or cell[: match.start()][-1:].isdecimal():
        return None
    return int(match[1]), int(match[2])


def parse_stamp(cell: str, day_first: bool) -> Stamp:
    """Raises ValueError if it is no date."""
    if cell[:8].isdecimal() and (parts := _COMPACT.fullmatch(cell)):
        cell = "{} {}:{}:{}".format(*(part or "00" for part in parts.groups()[:4])) + parts[5]
    if not (clock := _CLOCK.search(cell)):
        return _day(cell, day_first), nan, nan
    day = _day(f"{cell[: clock.start()]} {cell[clock.end() :]}".strip(" ,"), day_first)
    return day, *_clock(*clock.groups())


@lru_cache(maxsize=4096)
def _clock(hour: str, minute: str, second: str, half: str, zone: str) -> tuple[float, float]:
    hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
    named = zone_called(zone) if zone else None
    if seconds > 24 * 3600 or (half and int(hour) > 12) or (zone and not named):
        raise ValueError
    return seconds, (named.utcoffset(None) or timedelta()).total_seconds() if named else nan


@lru_cache(maxsize=4096)
def _day(text: str, day_first: bool) -> float:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, match.groups())
    elif match := _YEAR_LAST.fullmatch(text):
        first, second, year = filter(None, match.groups())
        day, month = (first, second) if day_first else (second, first)
    else:
        year, month, day = _with_month_name(text)
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 50 else 1900)
    if number not in _YEARS:
        raise ValueError
    return (date(number, int(month), int(day)) - date(1970, 1, 1)).total_seconds()


def _with_month_name(text: str) -> tuple[str, str, str]:
    text = _WEEKDAY.sub("", text.lower())
    (word,), (one, other) = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    (month,) = (at for at, name in enumerate(_MONTHS.split(), 1) if name.startswith(word))
    return (one, str(month), other) if len(one) == 4 else (other, str(month), one)
