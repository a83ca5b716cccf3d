"""Erosion and deposition of one class of mud, of concentration C, under the bed's stress τ.

    H ∂C/∂t = M (τ / τ_e − 1)₊ − w C (1 − τ / τ_d)₊

These are the customary laws for cohesive sediment, named for Partheniades and for Krone. τ is the
current's alone: there are no waves.
"""

from spatfall.core.compiled.jit import term


@term
def erosion(rate_g_m2_s: float, stress_pa: float, per_critical_pa: float, step_s: float) -> float:
    """Return the mud eroded, M (τ / τ_e − 1)₊ Δt, in g/m². `per_critical_pa` is 1 / τ_e."""
    return step_s * rate_g_m2_s * max(stress_pa * per_critical_pa - 1.0, 0.0)


@term
def deposition(
    settling_m_s: float, stress_pa: float, per_critical_pa: float, step_s: float
) -> float:
    """Return the depth of water whose mud settles out, w (1 − τ / τ_d)₊ Δt, in m.

    `per_critical_pa` is 1 / τ_d, or 0 if mud settles at any stress.
    """
    return step_s * settling_m_s * max(1.0 - stress_pa * per_critical_pa, 0.0)
