"""The rules by which a finding agrees, and when a difference is still the known one."""

from math import inf, nan

import pytest

from spatfall.population.reproductions import findings
from spatfall.population.reproductions.findings import (
    Comparison,
    KnownDifference,
    above,
    all_of,
    below,
    near,
    near_ratio,
)


@pytest.mark.parametrize(
    ("rule", "agreeing", "differing", "reversing"),
    [
        (near(200), [181, 219], [179, 221], []),
        (near(-5), [-5.4, -4.6], [-5.6, -4.4, 5], []),
        (near_ratio(13.9), [12.6, 15.2], [1.68, 15.4, inf], [0.99]),
        (near_ratio(1.05), [1.01, 1.15], [1, 1.16], [0.99, 0.81]),
        (near_ratio(0.44), [0.4, 0.48], [0.39, 0.9], [1.2]),
        (findings.ratio_between(2, 4), [2, 4], [1.9, 4.1], [0.5]),
        (above(1), [1.001], [1], [0.999]),
        (below(1), [0.999], [1], [1.001]),
        (all_of(6), [6], [5, 0], []),
        (findings.PERSISTS, [0.5], [0.49], []),
        (findings.FALLS_FAST, [0.49], [0.5], []),
        (findings.SURVIVES, [0.01], [0.009], []),
        (findings.IS_GONE, [0, 0.009], [0.01], []),
        (findings.WORKED_EXAMPLE, [0, 9e-6], [2e-5], []),
    ],
    ids=lambda value: getattr(value, "words", ""),
)
def test_every_rule_can_fail(rule, agreeing, differing, reversing):
    for values, expected in [
        (agreeing, ("agrees", False, False)),
        ([*differing, nan], ("differs", False, True)),
        (reversing, ("differs", True, True)),
    ]:
        for ours in values:
            row = Comparison("finding", ours, "words", rule)
            assert (row.verdict, row.is_reversed, row.is_unexplained) == expected, ours


@pytest.mark.parametrize(
    ("rule", "recorded", "still_known", "no_longer"),
    [
        (near(100), 40, [31, 40, 89, 100], [29, 111]),
        (near(100), 400, [499, 111], [501, 89]),
        (near_ratio(3), 1.1, [1.01, 2], [0.99, 3.4]),  # a difference in size may not reverse
        (near_ratio(0.44), 0.9, [0.99], [1.01, 0.3]),
        (near_ratio(0.44), 1.2, [1.49, 0.9], [1.51]),
        (above(1), 0.6, [0.46, 0.99], [0.44]),
        (all_of(6), 5, [5], [4]),
        (findings.SURVIVES, 0.002, [0], []),
    ],
)
def test_a_known_difference_may_not_grow_much_or_change_direction(
    rule, recorded, still_known, no_longer
):
    known = KnownDifference(recorded, "section")
    for ours in [*still_known, *no_longer, nan]:
        row = Comparison("finding", ours, "words", rule, known=known)
        assert row.is_unexplained == (ours not in still_known), ours


def test_being_known_does_not_make_a_difference_agree():
    rows = [findings.number_finding("off", 40, 100), findings.number_finding("other", 40, 100)]
    known, other = findings.with_known(rows, {"off": KnownDifference(40, "section")})
    assert (known.verdict, known.is_unexplained, other.is_unexplained) == ("differs", False, True)


def test_context_has_no_verdict():
    row = Comparison("our own summary", nan, 1)
    assert (row.verdict, row.is_reversed, row.is_unexplained) == (None, False, False)
