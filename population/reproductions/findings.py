"""A paper's figure beside ours, and the rules by which it agrees or differs.

Every paper is judged by the same rules, which docs/reproductions.md states.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

Basis = Literal["fitted", "chosen after looking", "blind"]
Verdict = Literal["agrees", "differs"]

TOLERANCE = 0.1
"""The share of a published number by which ours may be off."""
WORKED_EXAMPLE_TOLERANCE = 1e-5
"""The same where every input is printed, so that only rounding is left."""
ALLOWED_WORSENING = 0.25
"""The share of its recorded figure by which a known difference may grow and still be known."""


class Rule(NamedTuple):
    """The range in which our figure agrees with a published finding."""

    words: str
    least: float = -math.inf
    most: float = math.inf
    no_effect: float | None = None
    """Where the finding has a direction: the value beyond which it is reversed."""
    allowed_worsening: float = ALLOWED_WORSENING

    def admits(self, value: float) -> bool:
        """Tell whether a value agrees. NaN never does."""
        return bool(self.least <= value <= self.most)

    def is_reversed_by(self, value: float) -> bool:
        """Tell whether a value points the other way from the finding."""
        if self.no_effect is None:
            return False
        is_increase = self.least > self.no_effect
        return bool(value < self.no_effect if is_increase else value > self.no_effect)


def near(published: float) -> Rule:
    """Make the rule for a published number."""
    margin = TOLERANCE * abs(published)
    return Rule(f"within {TOLERANCE:.0%}", published - margin, published + margin)


def near_ratio(published: float) -> Rule:
    """Make the rule for a published ratio: near it, and on the same side of 1."""
    size, direction = near(published), above(1) if published > 1 else below(1)
    least, most = max(size.least, direction.least), min(size.most, direction.most)
    return Rule(f"{size.words}, {direction.words}", least, most, no_effect=1)


def ratio_between(least: float, most: float) -> Rule:
    """Make the rule for a ratio that the paper gives as a range above 1."""
    return Rule(f"{least:.2g} to {most:.2g}", least, most, no_effect=1)


def above(value: float) -> Rule:
    """Make the rule for a finding that gives only a direction, upward."""
    return Rule(f"above {value:g}", least=math.nextafter(value, math.inf), no_effect=value)


def below(value: float) -> Rule:
    """Make the rule for a finding that gives only a direction, downward."""
    return Rule(f"below {value:g}", most=math.nextafter(value, -math.inf), no_effect=value)


def all_of(count: int) -> Rule:
    """Make the rule for a finding that the paper reports in each of `count` cases."""
    return Rule(f"all {count}", least=count, allowed_worsening=0)


# What the papers say of a stock in words, as shares of what it was.
PERSISTS = Rule("0.5 or more", least=0.5)
FALLS_FAST = Rule("under 0.5", most=math.nextafter(0.5, 0))
SURVIVES = Rule("0.01 or more", least=0.01, allowed_worsening=1)  # a crash cannot get worse
IS_GONE = Rule("under 0.01", most=math.nextafter(0.01, 0))

ORDER_OF_MAGNITUDE = ratio_between(10**0.5, 10**1.5)
"""The ratios whose nearest power of ten is 10."""
WORKED_EXAMPLE = Rule("1 in 100,000", least=0, most=WORKED_EXAMPLE_TOLERANCE)
"""The rule for the largest relative error in a worked example."""


class KnownDifference(NamedTuple):
    """A difference from a paper that the manual explains."""

    ours: float
    """Our figure, as the manual records it."""
    section: str
    """The anchor of the explanation in docs/reproductions.md."""


class Comparison(NamedTuple):
    """Our figure beside a paper's. With a rule it is a published finding; without, context."""

    name: str
    ours: float
    published: float | str
    """A number, or the paper's finding in a few words."""
    rule: Rule | None = None
    basis: Basis = "chosen after looking"
    """Blind only where the record shows that nothing was chosen with the result in view."""
    is_worked_example: bool = False
    known: KnownDifference | None = None

    @property
    def verdict(self) -> Verdict | None:
        """Whether ours agrees with the finding or differs from it; None for context."""
        if self.rule is None:
            return None
        return "agrees" if self.rule.admits(self.ours) else "differs"

    @property
    def is_reversed(self) -> bool:
        """Whether ours points the other way from the finding."""
        return self.rule is not None and self.rule.is_reversed_by(self.ours)

    @property
    def is_unexplained(self) -> bool:
        """Whether ours differs in a way that the manual does not record."""
        least, most = self.expected_range
        return self.rule is not None and not least <= self.ours <= most

    @property
    def expected_range(self) -> tuple[float, float]:
        """The least and most that ours may be: the rule's range, widened to a known difference.

        It widens on the known side only, and never into a reversal that is not on record.
        """
        rule = self.rule
        if rule is None:
            return -math.inf, math.inf
        if self.known is None:
            return rule.least, rule.most
        recorded = self.known.ours
        margin = rule.allowed_worsening * abs(recorded)
        worst = recorded - margin if recorded < rule.least else recorded + margin
        if rule.no_effect is not None and not rule.is_reversed_by(recorded):
            worst = rule.no_effect if rule.is_reversed_by(worst) else worst
        return min(rule.least, worst), max(rule.most, worst)


def number_finding(
    name: str, ours: float, published: float, basis: Basis = "chosen after looking"
) -> Comparison:
    """Compare with a published number."""
    return Comparison(name, float(ours), published, near(published), basis)


def count_finding(
    name: str, holds: Iterable[bool], basis: Basis = "chosen after looking"
) -> Comparison:
    """Count the cases in which a finding holds, where the paper has it in every one."""
    cases = [bool(each) for each in holds]
    return Comparison(name, sum(cases), len(cases), all_of(len(cases)), basis)


def with_known(
    comparisons: Iterable[Comparison], known: Mapping[str, KnownDifference]
) -> list[Comparison]:
    """Attach to each comparison the known difference of the same name, if there is one."""
    return [each._replace(known=known.get(each.name)) for each in comparisons]
