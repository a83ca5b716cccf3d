"""The share of each row of oysters that a harvest takes."""

import numpy as np

from spatfall.core.arrays import Bools, Floats, Ints
from spatfall.core.compiled.jit import formula, kernel
from spatfall.population.reef.model import Oysters, share_at_least

_share_at_least = formula(share_at_least)


def harvest_shares(oysters: Oysters, rule: list[Floats], market_mm: float) -> Floats:
    """Return the share taken of each row, and the share of that which is of market size, (2, row).

    `rule` has each reef's share of spat, share of older oysters and size limit.
    """
    shares, width_mm = np.empty((2, len(oysters.reef))), float(oysters.width_mm)
    rows = oysters.reef, oysters.length_mm, oysters.is_spat
    _harvest_shares(*rows, width_mm, np.array(rule, float), market_mm, shares)
    return shares


@kernel
def _harvest_shares(
    reef: Ints,
    length_mm: Floats,
    is_spat: Bools,
    width_mm: float,
    rule: Floats,
    market_mm: float,
    shares: Floats,
) -> None:
    for row in range(len(reef)):
        legal = _share_at_least(length_mm[row], width_mm, rule[2, reef[row]])
        market = _share_at_least(length_mm[row], width_mm, market_mm)
        shares[0, row] = legal * rule[0 if is_spat[row] else 1, reef[row]]
        shares[1, row] = market / legal if market < legal else 1.0
