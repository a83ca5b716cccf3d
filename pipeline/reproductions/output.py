"""What `spatfall reproduce` prints: a table for each paper and a count of verdicts, or JSON."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from spatfall.core.errors import counted
from spatfall.population.reproductions.findings import Comparison

MANUAL = "docs/reproductions.md"


class Tally(NamedTuple):
    """The numbers of published findings, by verdict and by basis. Context is not counted."""

    findings: int
    agrees: int
    differs: int
    reversed: int
    unexplained: int
    fitted: int
    chosen_after_looking: int
    blind: int


def tally(comparisons: Iterable[Comparison]) -> Tally:
    """Count the published findings among the comparisons."""
    findings = [each for each in comparisons if each.verdict]
    verdicts = Counter(each.verdict for each in findings)
    bases = Counter(each.basis for each in findings)
    return Tally(
        findings=len(findings),
        agrees=verdicts["agrees"],
        differs=verdicts["differs"],
        reversed=sum(each.is_reversed for each in findings),
        unexplained=sum(each.is_unexplained for each in findings),
        fitted=bases["fitted"],
        chosen_after_looking=bases["chosen after looking"],
        blind=bases["blind"],
    )


def last_line(counts: Tally) -> str:
    """Put the counts of verdicts and of bases into one line."""
    return (
        f"{counted(counts.findings, 'published finding')}: {counts.agrees} agree, "
        f"{counts.differs} differ "
        f"({counts.reversed} reversed, {counts.unexplained} not explained); "
        f"{counts.fitted} fitted, {counts.chosen_after_looking} chosen after looking, "
        f"{counts.blind} blind."
    )


def table(comparisons: list[Comparison]) -> Iterator[str]:
    """Lay one paper's comparisons out in columns, the findings first and then the context."""
    rows = [("ours", "published", "agrees if", "verdict", "basis", "")]
    for each in sorted(comparisons, key=lambda each: each.rule is None):
        rule, basis = (each.rule.words, each.basis) if each.rule else ("", "")
        ours, published = rounded(each.ours), rounded(each.published)
        rows.append((ours, published, rule, verdict_words(each), basis, each.name))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for ours, *rest in rows:
        cells = (cell.ljust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join((ours.rjust(widths[0]), *cells)).rstrip()


def verdict_words(comparison: Comparison) -> str:
    """Give the verdict, and say if a difference is a reversal or is not explained."""
    words: list[str] = [comparison.verdict or "(context)"]
    if comparison.is_reversed:
        words.append("reversed")
    if comparison.is_unexplained:
        words.append("NOT EXPLAINED")
    return ", ".join(words)


def rounded(value: float | str) -> str:
    """Write a number to three significant figures, or whole from 1,000. Words pass through."""
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"


def as_json(papers: Mapping[str, list[Comparison]], counts: Tally) -> dict[str, Any]:
    """Build the object that `--json` prints."""
    return {
        "papers": {name: [_json_row(each) for each in rows] for name, rows in papers.items()},
        "missed": counts.unexplained,
        "counts": counts._asdict(),
    }


def _json_row(comparison: Comparison) -> dict[str, Any]:
    at_least, at_most = comparison.expected_range
    rule, known = comparison.rule, comparison.known
    is_explained = comparison.verdict == "differs" and not comparison.is_unexplained
    return {
        "name": comparison.name,
        "ours": _json_value(comparison.ours),
        "published": _json_value(comparison.published),
        "standing": _standing(comparison),
        "at_least": _json_value(at_least),
        "at_most": _json_value(at_most),
        "missed": comparison.is_unexplained,
        "verdict": comparison.verdict,
        "reversed": comparison.is_reversed,
        "basis": comparison.basis,
        "rule": rule.words if rule else None,
        "explained_in": f"{MANUAL}#{known.section}" if known and is_explained else None,
    }


def _standing(comparison: Comparison) -> str:
    """Give the coarser form of the basis, in which all that is not fitted is predicted."""
    if comparison.is_worked_example:
        return "worked example"
    return "fitted" if comparison.basis == "fitted" else "predicted"


def _json_value(value: float | str) -> float | str | None:
    if isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else None
