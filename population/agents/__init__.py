"""The daily agent model of Kjelland et al. (2015). `stepping` holds the time loop."""

from spatfall.core.public_names import on_first_use

_HOMES = {"calibrate": "calibration", "sensitivity": "sensitivity"}
__all__ = list(_HOMES)
__getattr__ = on_first_use("spatfall.population.reproductions.kjelland", _HOMES)
