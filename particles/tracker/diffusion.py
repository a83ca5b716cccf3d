"""Horizontal turbulent diffusion, as a random walk in depth-averaged water."""

import math

from spatfall.core.compiled.jit import formula, inner_kernel
from spatfall.core.compiled.random import random_bits
from spatfall.particles.tracker.block import Block, slots
from spatfall.particles.tracker.deviates import normal_deviate
from spatfall.particles.tracker.parameters import Parameters, Step


@inner_kernel
def diffuse(parameters: Parameters, step: Step, block: Block) -> None:
    """Begin each larva's path with a random step of variance 2KΔt, and the drift ∇(HK)/H.

    The drift is the Fokker-Planck equation's for the well-mixed condition: without it, larvae
    would crowd into shallow or calm water.
    """
    number = step.number
    for i in slots(block):
        depth, diffusivity, dt = block.depth[i], block.diffusivity[i], block.advection_s[i]
        block.random_bits[i] = bits = random_bits(block.rng_key[i], number)
        spread = math.sqrt(abs(2.0 * diffusivity * dt))
        # At the water's edge the drift has no bound, so it is held to the size of the step.
        slope = abs(block.depth_x[i]) + abs(block.depth_y[i])
        k_over_h = diffusivity / max(depth, 0.5 * spread * slope, parameters.dry_depth_m)
        drift_x = _well_mixed_drift(block.diffusivity_x[i], k_over_h, block.depth_x[i])
        drift_y = _well_mixed_drift(block.diffusivity_y[i], k_over_h, block.depth_y[i])
        block.end_x[i] = block.x[i] + spread * normal_deviate(bits, 0) + dt * drift_x
        block.end_y[i] = block.y[i] + spread * normal_deviate(bits, 1) + dt * drift_y
        block.probe_face[i] = block.face[i]


@formula
def _well_mixed_drift(diffusivity_gradient: float, k_over_h: float, depth_gradient: float) -> float:
    """Return one component of ∇(HK)/H = ∇K + (K/H) ∇H, in m/s."""
    return diffusivity_gradient + k_over_h * depth_gradient
