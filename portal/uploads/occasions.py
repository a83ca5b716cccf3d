"""Which assessment a file's survey belongs to, from its name and dates."""

import re
from typing import NamedTuple

import pandas as pd

from spatfall.portal.models import Assessment

_YEAR = re.compile(r"(?<!\S)(?:18[5-9]|19\d|2[01]\d)\d(?!\S)")
_LABELLED = re.compile(r"(.*?)\s*\((.*)\)")


class Occasion(NamedTuple):
    """The year and name of a survey's assessment, and the survey's label within it."""

    year: int
    name: str
    label: str


def year_of(name: str, dates: pd.Series) -> int | None:
    """Return the year in a survey's name, or else that of its median date, if it has either."""
    if written := _YEAR.search(name):
        return int(written[0])
    return int(dates.dropna().median().year) if dates.notna().any() else None


def occasion_of(name: str, dates: pd.Series, year: int) -> Occasion:
    """Work out a survey's occasion from its name and dates, taking `year` if they give none.

    “2021 Fall (again)” is how the export writes one.
    """
    labelled = _LABELLED.fullmatch(name)
    title, label = labelled.groups() if labelled else (name, "")
    title = " ".join(_YEAR.sub("", title, count=1).split())
    title = f"Survey {title}" if title.isdigit() else title or Assessment.USUAL_NAME
    return Occasion(year_of(name, dates) or year, title, label)
