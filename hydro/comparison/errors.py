"""The size and the autocorrelation of the model's errors at the stations, for a fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from spatfall.core.arrays import Floats

_LEAST_ERROR = 1e-3  # in m, psu, °C or mg/L: no instrument in an estuary does better
_LEAST_MEMORY_S = 1.0
_CLEAR_CORRELATION = 0.25
_SHIFTS = (np.arange(1, 201) * (5**0.5 - 1) / 2) % 1  # spread evenly, and in step with no tide
_LONGEST_DECAY = 500  # in e-foldings, short of what overflows


class VariableError(NamedTuple):
    """How the model's errors in one variable behave."""

    size: float
    """Their standard deviation about zero, in the variable's unit."""
    memory_s: float
    """The time in which their autocorrelation falls by a factor of e."""
    measurements: int
    independent: float
    """The number of independent measurements that would give their mean as well."""


class _Series(NamedTuple):
    """The measurements of one variable at one station."""

    variable: str
    rows: np.ndarray
    """Their indices, in order of time."""
    seconds: Floats


class SeriesErrors:
    """Errors that are autoregressive in time, with one size and memory for each variable.

    They are estimated from the `residuals` of a fit of `setting_count` settings, at the variable,
    station and time in each row of `measured`.
    """

    def __init__(self, measured: pd.DataFrame, residuals: Floats, setting_count: int) -> None:
        self._series = _series_of(measured)
        self.variables: dict[str, VariableError] = {}
        self.scale = np.ones(len(residuals))
        """The factor that standardises each residual. Measurements that lie within one memory of
        each other share the weight of one."""
        self._shares = np.ones(len(residuals))
        for variable in dict.fromkeys(each.variable for each in self._series):
            series = [each for each in self._series if each.variable == variable]
            rows = np.concatenate([each.rows for each in series])
            memory_s = _memory_s(series, residuals)
            for each in series:
                alike = _correlated(each.seconds, memory_s, np.ones((1, len(each.rows))))[0]
                self._shares[each.rows] = 1 / alike
            shares = self._shares[rows]
            free = max(shares.sum() - setting_count, shares.sum() / 4)
            size = max(float(np.sqrt(shares @ residuals[rows] ** 2 / free)), _LEAST_ERROR)
            self.scale[rows] = np.sqrt(shares) / size
            self.variables[variable] = VariableError(size, memory_s, len(rows), shares.sum())
        self._standardised = residuals * self.scale

    def gradient_covariances(self, slopes: Floats) -> list[Floats]:
        """Estimate the covariance of `slopes` times the standardised errors, in three ways.

        The first takes the errors to be autoregressive. The others shift the residuals themselves
        in time, each station alone and then all together. They see what the first cannot, such as
        an error that repeats with the tide.
        """
        autoregressive, alone = np.zeros((2, len(slopes), len(slopes)))
        together = np.zeros((len(_SHIFTS), len(slopes)))
        longest_s = max((np.ptp(each.seconds) for each in self._series), default=0)
        for variable, error in self.variables.items():
            series = [each for each in self._series if each.variable == variable]
            autoregressive += self._autoregressive(series, error.memory_s, slopes)
            # A fit takes up part of each station's error, and the more so the fewer they are.
            for_fit = len(series) / max(len(series) - 1, 1)
            for _, rows, seconds in series:
                own, residuals = slopes[:, rows], self._standardised[rows]
                step_s = max(np.median(np.diff(seconds)), 1) if len(rows) > 1 else 1
                shifts = np.rint(_SHIFTS * longest_s / step_s).astype(int)
                gradients = np.array([own @ np.roll(residuals, shift) for shift in shifts])
                alone += for_fit**2 * gradients.T @ gradients / len(shifts)
                together += gradients
        return [autoregressive, alone, together.T @ together / len(_SHIFTS)]

    def _autoregressive(self, series: list[_Series], memory_s: float, slopes: Floats) -> Floats:
        """Return one variable's covariance, with the part of the errors that its stations share."""

        def products(rows: np.ndarray, seconds: Floats) -> Floats:
            values = np.vstack([slopes[:, rows], self._standardised[rows]])
            values *= np.sqrt(self._shares[rows])
            return values @ _correlated(seconds, memory_s, values).T

        seconds = np.concatenate([each.seconds for each in series])
        order = np.argsort(seconds)
        joint = products(np.concatenate([each.rows for each in series])[order], seconds[order])
        own = np.array([products(each.rows, each.seconds) for each in series])
        apart = own.sum(axis=0)
        if_all_shared = np.sqrt(own[:, -1, -1].clip(0)).sum() ** 2 - apart[-1, -1]
        shared = np.clip((joint - apart)[-1, -1] / max(if_all_shared, 1e-12), 0, 1)
        return (shared * joint + (1 - shared) * apart)[:-1, :-1]


def _series_of(measured: pd.DataFrame) -> list[_Series]:
    if measured.empty:
        return []
    seconds = measured["time"].to_numpy().astype("datetime64[s]").astype(float)
    found = []
    for (variable, _), rows in measured.groupby(["variable", "station"]).indices.items():
        in_order = rows[np.argsort(seconds[rows])]
        found.append(_Series(variable, in_order, seconds[in_order]))
    return found


def _memory_s(series: list[_Series], residuals: Floats) -> float:
    """Return the longest memory that the residuals show clearly at any of several lags.

    An instrument's noise hides a slow error at the first lag, but less so at longer ones.
    """
    longest = max(len(each.rows) for each in series)
    lags = 2 ** np.arange(max(1, int(np.log2(longest)) - 1))
    return max(_memory_at_lag_s(series, residuals, lag) for lag in lags.tolist())


def _memory_at_lag_s(series: list[_Series], residuals: Floats, lag: int) -> float:
    """Fit a first-order autoregression to measurements `lag` apart, whatever their spacing."""
    before = np.concatenate([residuals[each.rows[:-lag]] for each in series])
    after = np.concatenate([residuals[each.rows[lag:]] for each in series])
    gaps_s = np.concatenate([each.seconds[lag:] - each.seconds[:-lag] for each in series]).clip(1)
    size = np.sqrt((before @ before) * (after @ after))
    if before @ after <= (_CLEAR_CORRELATION if lag > 1 else 0) * size:
        return _LEAST_MEMORY_S

    def deviance(log_memory: float) -> float:
        kept = np.exp(-gaps_s / np.exp(log_memory))
        variance = np.mean((after - kept * before) ** 2 / (1 - kept**2))
        return len(after) * np.log(variance + 1e-30) + np.log1p(-(kept**2)).sum()

    bounds = np.log(np.median(gaps_s) * np.array([1 / 20, 1e4]))
    return float(np.exp(minimize_scalar(deviance, bounds=bounds, options={"xatol": 0.01}).x))


def _correlated(seconds: Floats, memory_s: float, values: Floats) -> Floats:
    """Multiply each row of `values` by the matrix of correlations, exp(-|t - t'| / memory)."""
    decay = np.r_[0, np.minimum(np.diff(seconds) / memory_s, 40).cumsum()]
    forward = _fading_sums(decay, values)
    backward = _fading_sums(decay[-1] - decay[::-1], values[:, ::-1])[:, ::-1]
    return forward + backward - values


def _fading_sums(decay: Floats, values: Floats) -> Floats:
    """Return the running sums of each row, in which a value fades as `decay` rises."""
    sums, first = np.empty_like(values), 0
    carried: Floats = np.zeros((len(values), 1))
    while first < len(decay):
        end = int(np.searchsorted(decay, decay[first] + _LONGEST_DECAY))
        growth = np.exp(decay[first:end] - decay[max(first - 1, 0)])
        sums[:, first:end] = (carried + (values[:, first:end] * growth).cumsum(axis=1)) / growth
        first, carried = end, sums[:, end - 1 : end]
    return sums
