"""The daily agent model of Kjelland et al. (2015). `stepping` holds the time loop."""

from spatfall.core.public_names import lazy_getattr

_HOMES = {"calibrate": "calibration", "sensitivity": "sensitivity"}
__all__ = list(_HOMES)
__getattr__ = lazy_getattr("spatfall.population.reproductions.kjelland", _HOMES)
