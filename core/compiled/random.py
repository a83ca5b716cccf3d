"""The one random generator of compiled code: counter-based, so no draw depends on another."""

import numpy as np

from spatfall.core.compiled.jit import formula


@formula
def random_bits(key: np.uint64, counter: int) -> np.uint64:
    """Return number `counter` of the SplitMix64 sequence (Steele et al. 2014) from `key`."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
