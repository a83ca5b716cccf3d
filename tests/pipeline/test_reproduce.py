import json

import pytest

from cases import write_small_study
from spatfall.population.reproductions.findings import (
    Comparison,
    KnownDifference,
    above,
    near,
    near_ratio,
)
from spatfall.population.reproductions.soniat import paper


def test_a_papers_figures_are_printed_beside_ours_and_drawn(spatfall, tmp_path):
    done = spatfall("reproduce", "Cooper", "--out", "figures")
    assert done.status == 0
    (row,) = (line.split() for line in done.out.splitlines() if "oysters of 17 mm" in line)
    assert row[:2] == ["809,371", "809,371"]
    assert (tmp_path / "figures/soniat-table-4.png").read_bytes().startswith(b"\x89PNG")


def pretend(monkeypatch, ours):
    """Stand four rows in for a paper. The second is a reversal, known at 0.8."""
    rows = [
        Comparison("close", 1.05, 1, near(1), "fitted"),
        Comparison("effect", ours, 2, near_ratio(2), known=KnownDifference(0.8, "why")),
        Comparison("direction", 3, "larger", above(1), "blind"),
        Comparison("our own summary", 9, 1),
    ]
    monkeypatch.setattr(paper, "reproduce", lambda figures: rows)


@pytest.mark.parametrize(
    ("ours", "status", "counts"),
    [
        (2.1, 0, "3 agree, 0 differ (0 reversed, 0 not explained)"),
        (0.8, 0, "2 agree, 1 differ (1 reversed, 0 not explained)"),
        (0.5, 1, "2 agree, 1 differ (1 reversed, 1 not explained)"),
        (float("nan"), 1, "2 agree, 1 differ (0 reversed, 1 not explained)"),
    ],
)
def test_only_an_unexplained_difference_exits_with_1(spatfall, monkeypatch, ours, status, counts):
    pretend(monkeypatch, ours)
    done = spatfall("reproduce", "soniat")
    assert (done.status, done.out.count("NOT EXPLAINED")) == (status, status)
    assert done.out.splitlines()[-1] == (
        f"3 published findings: {counts}; 1 fitted, 1 chosen after looking, 1 blind."
    )
    done = spatfall("reproduce", "soniat", "--json")
    printed = json.loads(done.out)
    assert (done.status, printed["missed"]) == (status, status)
    assert [each["missed"] for each in printed["papers"]["soniat"]] == [0, status, 0, 0]


def test_the_json_has_verdicts_beside_the_released_keys(spatfall, monkeypatch):
    pretend(monkeypatch, 0.8)
    printed = json.loads(spatfall("reproduce", "soniat", "--json").out)
    close, effect, _, context = printed["papers"]["soniat"]
    assert effect == {
        "name": "effect",
        "ours": 0.8,
        "published": 2,
        "standing": "predicted",
        "at_least": pytest.approx(0.6),
        "at_most": pytest.approx(2.2),
        "missed": False,
        "verdict": "differs",
        "reversed": True,
        "basis": "chosen after looking",
        "rule": "within 10%, above 1",
        "explained_in": "docs/reproductions.md#why",
    }
    assert (close["standing"], close["verdict"]) == ("fitted", "agrees")
    assert (context["verdict"], context["at_least"], context["at_most"]) == (None, None, None)
    assert (printed["counts"]["findings"], printed["counts"]["differs"]) == (3, 1)


def test_what_cannot_be_reproduced_is_refused_before_any_work(spatfall, tmp_path):
    study = write_small_study(tmp_path)
    for arguments, words in [
        (["powel"], "Did you mean 'powell'?"),
        (["powell", "--study", study], "no effect"),
        (["all", "--study", study], "the paper has ten reefs, not 2"),
    ]:
        done = spatfall("reproduce", *arguments)
        assert (done.status, done.out, words in done.err) == (2, "", True), done.err
    assert not (tmp_path / "runs").exists()
