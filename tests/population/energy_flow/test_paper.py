from spatfall.population.energy_flow import published_cases
from spatfall.population.reproductions.powell.paper import reproduce


def test_the_papers_densities_and_findings_are_met_and_drawn(tmp_path):
    comparisons = reproduce(tmp_path)
    assert [each for each in comparisons if each.is_missed] == []
    assert [each.at_least for each in comparisons[:2]] == [0.9, 24]
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 6


def test_all_cases_are_there():
    cases = published_cases()
    assert list(cases) == list(range(1, 52))
    assert sum(case.final_density_per_m2 is not None for case in cases.values()) == 36
