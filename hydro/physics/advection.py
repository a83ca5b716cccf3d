"""Advection of momentum, −u·∇u, by first-order upwind finite volumes.

    H ∂u/∂t = Σ over a cell's sides of (inflow through the side) (u_neighbour − u)

Only water that comes in changes a cell's velocity, so the term makes no new extremes.
"""

from spatfall.core.compiled.jit import term


@term
def upwind_advection(inflow_m_s: float) -> float:
    """Return the rate at which advection brings in a neighbour's velocity, in m/s.

    `inflow_m_s` is the discharge through their shared side, over the cell's area. An outflow is
    negative, and gives 0.
    """
    return max(inflow_m_s, 0.0)
