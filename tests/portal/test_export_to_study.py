"""The portal's export of surveys, read back as a study's `surveys`."""

import pytest

from spatfall.core.errors import InputError
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from spatfall.portal.models import Replicate, Survey

UPLOAD = """survey,station,area_acres,replicate,date,gear_m2,length_mm,count,cultch_g
2021,Ridge,10,A,2021-09-01,0.25,12,8,2000
2021,Ridge,10,A,2021-09-01,0.25,80,2,
2021,Ridge,10,B,2021-09-02,0.25,,0,1000
2022,Ridge,10,A,2022-09-01,0.25,80,5,3000
"""


def test_a_study_reads_the_export_with_no_other_setting(bare, tmp_path):
    bare.manager.bring_in(UPLOAD, bare.bay)
    first = Replicate.objects.filter(survey__assessment__year=2021, name="A")
    first.update(boxes={"12": 1, "80": 1}, valves={"47": 5}, unmeasured_spat=4, unmeasured_dead=3)
    first.update(gear="Diver", comments="Murky", mud_crabs=2, bottom_salinity=14, time="09:30")
    Survey.objects.filter(assessment__year=2022).update(cultch_includes_live=True)
    path = tmp_path / "bay.csv"
    path.write_bytes(bare.user.get(f"/export/surveys.csv?region={bare.bay.pk}").content)

    table = read_observations(MonitoringSettings(file=path), ["Ridge"], 76).table
    found = {(row.date.year, row.quantity): row.value for row in table.itertuples()}
    assert found == pytest.approx(
        {(2021, "spat"): 12, (2021, "small"): 0, (2021, "market"): 2, (2021, "boxes"): 5}
        | {(2021, "cultch_kg"): 3, (2022, "spat"): 0, (2022, "small"): 0, (2022, "market"): 5}
        | {(2022, "cultch_kg"): 3 - 5 * 4e-7 * 80**2.8213}
    )
    assert set(zip(table["date"].dt.year, table["effort"], strict=True)) == {
        (2021, 0.5),
        (2022, 0.25),
    }

    (path := tmp_path / "all.xlsx").write_bytes(bare.user.get("/export/everything.xlsx").content)
    with pytest.raises(InputError, match="take the region's surveys as CSV"):
        read_observations(MonitoringSettings(file=path), ["Ridge"], 76)
