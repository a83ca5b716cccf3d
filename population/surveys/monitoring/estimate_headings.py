"""The columns of an assessment: which hold estimates, and which their errors."""

import re
from typing import NamedTuple

from spatfall.formats.text.words import word_set
from spatfall.population.surveys import vocabulary as said
from spatfall.population.surveys.headings import number_of, parse_heading, tokens_of
from spatfall.population.surveys.monitoring.groups import WHOLE
from spatfall.population.surveys.size_classes import class_words, size_class_of

MORTALITY = "natural_mortality"
_SE = "se|sd|sem|stderr|stdev|sigma|(?:std|standard) (?:error|err|dev|deviation)|std"
_LEVEL = r"(?:(?:80|90|95|99) (?:percent )?)?"
_INTERVAL = rf"{_LEVEL}(?:(?:ci|cl|confidence|credible) )?(?:(?:interval|limit|bound) )?"
_ERRORS = {
    "log_se": rf"(?:log|ln) ?(?:{_SE})|(?:{_SE}) ?(?:of )?(?:the )?(?:log|ln)",
    "cv": r"cv|rse|coefficient of variation",
    "se": _SE,
    "low": rf"{_INTERVAL}(?:lower|low|lo|lwr|lcl|lci) {_INTERVAL}",
    "high": rf"{_INTERVAL}(?:upper|high|hi|upr|ucl|uci) {_INTERVAL}",
}
_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "percent": 0.01, "pct": 0.01}
_LABELS = word_set("estimate estimated est mean median value abundance number numbers n")
_OF_MORTALITY = word_set("natural annual mortality mort rate fraction share instantaneous year yr")


class EstimateHeading(NamedTuple):
    """A heading taken apart. `Market SE (millions)` is the `se` of market, in millions."""

    subject: str
    """What it is about, in the same words for an estimate and its error; blank if it says not."""
    role: str
    """One of value, log_se, cv, se, low and high."""
    scale: float | None
    level: float | None
    """The percentage that an interval holds, if that is stated."""
    says_rate: bool
    is_instantaneous: bool


def parse_estimate_heading(column: str) -> EstimateHeading:
    """Take apart the heading of an estimate or of its error."""
    text = re.sub(r"\bs e\b", "se", " ".join(t for t in tokens_of(column) if t not in "()[]")) + " "
    role, level = "value", None
    for name, pattern in _ERRORS.items():
        if match := re.search(rf"\b(?:{pattern})(?:\b|(?<= ))", text):
            role, text = name, text.replace(match[0], " ", 1)
            level = next(map(float, re.findall(r"\d\d", match[0])), None)
            break
    words = text.split()
    if role == "se" and {"log", "ln"} & set(words):  # as in se(log market)
        role, words = "log_se", [word for word in words if word not in ("log", "ln")]
    scales = [word for word in words if word.removesuffix("s") in _SCALES]
    words = [word for word in words if word not in scales and word not in _LABELS]
    is_m = words == ["m"]
    if is_m or ({"mortality", "mort"} & set(words) and set(words) - said.FILLERS <= _OF_MORTALITY):
        subject = MORTALITY
    else:
        while words and words[-1] in said.FILLERS and not any(map(number_of, words)):
            words.pop()
        subject = " ".join(words)
    if not subject and role == "value" and "abundance" in text:
        subject = "abundance"
    scale = _SCALES[scales[0].removesuffix("s")] if scales else None
    is_instantaneous = is_m or "instantaneous" in words
    return EstimateHeading(subject, role, scale, level, "rate" in words, is_instantaneous)


def is_quantity(subject: str) -> bool:
    """Tell whether a heading's subject is a mortality, or a number of living oysters."""
    heading = parse_heading(subject)
    if subject == MORTALITY or heading.is_only(WHOLE):
        return True
    is_class = size_class_of(subject)[1:] != (None, None, None)
    is_size = heading.has(said.LENGTH) and size_class_of(subject).low_mm is None
    return is_class and not is_size and heading.is_only(class_words(subject) | WHOLE | {"wild"})


def has_estimates(columns: list[str]) -> bool:
    """Tell whether a table gives numbers of oysters with their errors, as only estimates have."""
    headings = [parse_estimate_heading(column) for column in columns]
    subjects = {each.subject for each in headings if each.role == "value"}
    subjects = {each for each in subjects if is_quantity(each)}
    if subjects or long_columns(columns):
        return any(each.role != "value" and each.subject in {"", *subjects} for each in headings)
    return False


def long_columns(columns: list[str]) -> tuple[str, str] | None:
    """Find the columns of the quantity and of its estimate, in a table with a row for each."""
    naming = word_set("quantity variable parameter stage group size class metric")
    names = [column for column in columns if parse_heading(column).is_only(naming)]
    values = [
        column
        for column in columns
        if (heading := parse_estimate_heading(column)).role == "value"
        and heading.subject in ("", "abundance")
        and parse_heading(column).has(_LABELS - {"n"})
    ]
    return (names[0], values[0]) if len(names) == len(values) == 1 else None
