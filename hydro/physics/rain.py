"""Rain and evaporation: ∂H/∂t = rain − evaporation."""

from spatfall.core.compiled.jit import term


@term
def depth_after_rain(total_depth_m: float, net_rain_m: float, dry_depth_m: float) -> float:
    """Return the total depth, in m, after that much rain less evaporation.

    Only water that is deep enough to flow evaporates, so a film of `dry_depth_m` stays.
    """
    return max(total_depth_m + net_rain_m, min(total_depth_m, dry_depth_m))


@term
def dilution(old_depth_m: float, new_depth_m: float) -> float:
    """Return the factor by which pure water, gained or lost, changes a concentration."""
    return old_depth_m / new_depth_m
