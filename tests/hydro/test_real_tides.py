"""Real tides and wind, against NOAA's predictions and ADCIRC's solutions."""

import pytest

from cases import needs_data
from validation import noaa_tide, pamlico, shinnecock


@needs_data
@pytest.mark.parametrize("case", [noaa_tide, shinnecock])
def test_agreement_with_noaa_and_adcirc(case, tmp_path):
    for figure in case.figures(tmp_path):
        assert figure.is_met, figure


@needs_data
@pytest.mark.long
def test_wind_on_pamlico_sound_agrees_with_adcirc(tmp_path):
    assert pamlico.figures(tmp_path, draws=False)[-1].value < 6
