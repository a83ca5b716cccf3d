import json

import pytest

from cases import write_small_study
from spatfall.population.reproductions.findings import Comparison
from spatfall.population.reproductions.soniat import paper


def test_a_papers_figures_are_printed_beside_ours_and_drawn(spatfall, tmp_path):
    done = spatfall("reproduce", "Cooper", "--out", "figures")
    assert done.status == 0
    (row,) = (line.split() for line in done.out.splitlines() if "oysters of 17 mm" in line)
    assert row[:2] == ["809,371", "809,371"]
    assert (tmp_path / "figures/soniat-table-4.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("ours", [1.2, float("nan")])
def test_a_miss_exits_with_1(spatfall, monkeypatch, ours):
    found = [Comparison("off", ours, 1, "predicted", 0.9, 1.1), Comparison("any", 9, 1, "fitted")]
    monkeypatch.setattr(paper, "reproduce", lambda figures: found)
    done = spatfall("reproduce", "soniat")
    assert (done.status, done.out.count("MISSED")) == (1, 1)
    said = json.loads(spatfall("reproduce", "soniat", "--json").out)
    assert [each["missed"] for each in said["papers"]["soniat"]] == [True, False]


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
