"""Momentum on the faces:

    ∂u/∂t + u·∇u + f k×u = −g ∇η − (g H / 2ρ) ∇ρ − C_d |u| u / H + τ / (ρ H) + ν ∇²u

A first guess at the step's change takes every term with the old surface slope; `surface` then
corrects it for the slope's change. A steady flow is therefore the same at any time step. Advection
(upwind) and viscosity are implicit, by Gauss-Seidel sweeps that are stable at any Courant number.

A face carries water while the level at one of its corners stands above its highest corner, so a
lake at rest feels no slope from its banks.
"""

import math
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Flags, Floats, Ints
from spatfall.core.compiled.jit import formula, kernel, wide_kernel
from spatfall.hydro.solver.depth_averaged.state import GRAVITY, WATER_DENSITY, Drive, Physics, Water
from spatfall.hydro.solver.grid import Grid, indices

_WIND_DEPTH_M = 0.5  # shallower water feels a tapered stress, or films would race
_SETTLED_M_S2 = 1.5e-7  # in the worst face: about 1% of a gentle tide's acceleration
_MOST_SWEEPS = 8  # what is left unsettled is carried into the next step's guess
_THIN_M, _THIN_SPEED_M_S = 1.0, 0.2
_MOST_THIN_FROUDE, _MOST_STABLE_FROUDE = 1.5, 0.8
_BLOCK = 128  # faces that are swept, or left, together


class Guess(NamedTuple):
    """By face: the first guess at the change in velocity, and the linear system that it solves."""

    du: Floats
    dv: Floats
    push_x: Floats
    push_y: Floats
    inertia: Floats
    """What a push is divided by: 1, and more where friction acts."""
    theta: Floats
    """How much of the slope's change acts within the step."""
    own_du: Floats
    own_dv: Floats
    pull: Floats
    """(3, face). A face's change is its own, plus its neighbours' changes with these weights."""
    block_reach: Ints
    """(block, 2): the first and last block that hold a neighbour of its faces."""
    unsettled: Flags


def empty_guess(grid: Grid) -> Guess:
    faces = len(grid.face_area)
    du, dv, own_du, own_dv = (np.zeros(faces, np.float32) for _ in range(4))
    push_x, push_y, inertia, theta = (np.zeros(faces) for _ in range(4))
    starts = np.arange(0, faces, _BLOCK)
    lowest = np.minimum.reduceat(grid.across.min(axis=0), starts)
    highest = np.maximum.reduceat(grid.across.max(axis=0), starts)
    reach = indices(np.column_stack([lowest, highest]) // _BLOCK)
    pull, unsettled = np.zeros((3, faces), np.float32), np.zeros(len(starts), bool)
    return Guess(du, dv, push_x, push_y, inertia, theta, own_du, own_dv, pull, reach, unsettled)


@formula
def _drag_shape(physics: Physics, depth: float) -> float:
    place = min(math.sqrt(depth) * physics.drag_steps_per_root_m, len(physics.drag_table) - 2.0)
    below = np.uint32(place)
    low, high = physics.drag_table[below], physics.drag_table[below + np.uint32(1)]
    return low + (place - below) * (high - low)


@formula
def _stable_theta(froude: float, courant: float, friction: float) -> float:
    """Depths lag a step behind, which feeds waves in a fast flow unless θ grows with it.

    The factors come from trials in a steep channel, up to a Froude number of 0.8.
    """
    return 0.5 + 2.5 * froude * min(courant, 1.0) + 2.0 * froude * froude * friction


@wide_kernel
def wet_faces(grid: Grid, physics: Physics, water: Water, guess: Guess) -> None:
    """Each face's depth and drag, and the push of the pressure on it."""
    flooded_m2 = overdue_m3 = 0.0
    for face in range(len(grid.face_area)):
        total, least, highest, slope_x, slope_y = 0.0, np.inf, -np.inf, 0.0, 0.0
        for corner in range(3):
            node = grid.corners[corner, face]
            level = water.column[node] - grid.bed_depth[node]
            total += water.column[node]
            least, highest = min(least, water.column[node]), max(highest, level)
            slope_x += level * grid.slope_x[corner, face]
            slope_y += level * grid.slope_y[corner, face]
        wet = 1.0 if highest > grid.crest[face] + physics.dry_depth_m else 0.0
        depth = wet * total / 3.0
        flooded = (
            wet * grid.face_area[face]
            if (least <= physics.dry_depth_m) & (water.u[face] == 0.0)
            else 0.0
        )
        flooded_m2 += flooded
        overdue_m3 += flooded * (highest - grid.crest[face] - physics.dry_depth_m)
        if physics.feels_density:
            for corner in range(1, 3):
                heavier = water.density[grid.corners[corner, face]]
                heavier -= water.density[grid.corners[0, face]]
                slope_x += 0.5 * depth * heavier * grid.slope_x[corner, face]
                slope_y += 0.5 * depth * heavier * grid.slope_y[corner, face]
        water.face_column[face] = depth
        water.u[face] *= wet
        water.v[face] *= wet
        water.drag[face] = physics.roughness[face] * _drag_shape(physics, depth)
        guess.push_x[face] = -physics.step_s * GRAVITY * wet * slope_x
        guess.push_y[face] = -physics.step_s * GRAVITY * wet * slope_y
    water.flooding[0] += flooded_m2
    water.flooding[1] += overdue_m3


@wide_kernel
def local_forces(grid: Grid, physics: Physics, water: Water, guess: Guess, drive: Drive) -> None:
    """Wind, the Earth's turning and friction."""
    dt, wind = physics.step_s, drive.wind[drive.now[0]]
    wind_x, wind_y, exposure = wind[0], wind[1], wind[2]
    for face in range(len(water.u)):
        depth, u, v = water.face_column[face], water.u[face], water.v[face]
        per_depth, speed = 1.0 / max(depth, 1e-9), math.sqrt(u * u + v * v)
        slowness = math.sqrt(per_depth / GRAVITY)  # of a wave
        if depth < _THIN_M:
            brake = 1.0 / max(1.0, speed * slowness / _MOST_THIN_FROUDE)
            u, v, speed = brake * u, brake * v, brake * speed
            water.u[face], water.v[face] = u, v
        shelter = 1.0 + exposure * physics.shelter[face]
        blown = dt * min(depth / _WIND_DEPTH_M**2, per_depth) / (WATER_DENSITY * shelter * shelter)
        friction, turn = dt * water.drag[face] * speed * per_depth, dt * physics.coriolis[face]
        push_x = guess.push_x[face] + blown * wind_x + turn * v - friction * u
        push_y = guess.push_y[face] + blown * wind_y - turn * u - friction * v
        guess.push_x[face], guess.push_y[face] = push_x, push_y

        # Extra inertia leaves a steady flow as it is. It keeps the speed from see-sawing where
        # friction acts within a step, and water at rest on a flat from leaping past a wave's speed.
        surge = math.sqrt(push_x * push_x + push_y * push_y) * slowness
        sticking = dt * water.drag[face] * _THIN_SPEED_M_S * (per_depth - 1.0 / _THIN_M)
        guess.inertia[face] = max(1.0, friction, surge, sticking) + friction
        froude = min(speed * slowness, _MOST_STABLE_FROUDE)
        courant = speed * dt / math.sqrt(grid.face_area[face])
        needed = _stable_theta(froude, courant, friction) if speed > 0.0 else 1.0
        guess.theta[face] = max(physics.theta, needed)


@wide_kernel
def neighbour_forces(grid: Grid, physics: Physics, water: Water, guess: Guess) -> None:
    """Advection from the faces upstream, and viscosity from every wet neighbour.

    Smagorinsky (1963): ν = (C Δ)² √(2 uₓ² + 2 v_y² + (u_y + vₓ)²), with Δ² the face's area.
    """
    dt, depths = physics.step_s, water.face_column
    for face in range(len(grid.face_area)):
        depth, u, v = depths[face], water.u[face], water.v[face]
        stretch_x = stretch_y = shear = 0.0
        for side in range(3):
            other = grid.across[side, face]
            is_wet = 1.0 if depths[other] > 0.0 else 0.0
            step_u, step_v = is_wet * (water.u[other] - u), is_wet * (water.v[other] - v)
            stretch_x += step_u * grid.slope_x[side, face]
            stretch_y += step_v * grid.slope_y[side, face]
            shear += step_u * grid.slope_y[side, face] + step_v * grid.slope_x[side, face]
        strain = math.sqrt(2.0 * (stretch_x * stretch_x + stretch_y * stretch_y) + shear * shear)
        eddy = water.eddy_viscosity[face] = physics.smagorinsky**2 * grid.face_area[face] * strain

        per_depth = dt / max(depth, 1e-9)
        push_x, push_y, inertia = guess.push_x[face], guess.push_y[face], guess.inertia[face]
        total = inertia
        for side in range(3):
            other = grid.across[side, face]
            flow_x = depth * u + depths[other] * water.u[other]
            flow_y = depth * v + depths[other] * water.v[other]
            inflow = flow_x * grid.slope_x[side, face] + flow_y * grid.slope_y[side, face]
            contact = grid.contact[side, face] * min(depth, depths[other])
            pull = per_depth * (max(inflow, 0.0) + (physics.viscosity_m2_s + eddy) * contact)
            pull = pull if contact > 0.0 else 0.0
            push_x += pull * (water.u[other] - u)
            push_y += pull * (water.v[other] - v)
            total += pull
            guess.pull[side, face] = pull
        turn = 0.5 * dt * physics.coriolis[face]  # the new half of the Coriolis force
        scale = inertia / (total * (inertia * inertia + turn * turn))
        guess.own_du[face] = scale * (inertia * push_x + turn * push_y)
        guess.own_dv[face] = scale * (inertia * push_y - turn * push_x)
        for side in range(3):
            guess.pull[side, face] *= 1.0 / total


@kernel
def straighten_inflow(grid: Grid, physics: Physics, water: Water, guess: Guess) -> None:
    """Water enters square to the open boundary; otherwise it could feed a jet along it."""
    for place in range(len(grid.open_faces)):
        face, side = grid.open_faces[place], grid.open_sides[place]
        inward_x, inward_y = grid.slope_x[side, face], grid.slope_y[side, face]
        inflow = water.u[face] * inward_x + water.v[face] * inward_y
        if inflow > 0.0:
            own_share = 1.0 - guess.pull[0, face] - guess.pull[1, face] - guess.pull[2, face]
            pull = 2.0 * physics.step_s * inflow * own_share / guess.inertia[face]
            square = inflow / (inward_x * inward_x + inward_y * inward_y)
            guess.own_du[face] = (
                guess.own_du[face] + pull * (square * inward_x - water.u[face])
            ) / (1.0 + pull)
            guess.own_dv[face] = (
                guess.own_dv[face] + pull * (square * inward_y - water.v[face])
            ) / (1.0 + pull)
            for other in range(3):
                guess.pull[other, face] /= 1.0 + pull


@wide_kernel
def sweep_until_settled(grid: Grid, physics: Physics, guess: Guess) -> None:
    """From the last step's guess, to and fro over the blocks near which it still changes."""
    blocks, tolerance = len(guess.unsettled), _SETTLED_M_S2 * physics.step_s
    for block in range(blocks):
        guess.unsettled[block] = True
    for sweep in range(_MOST_SWEEPS):
        for count in range(blocks):
            block = blocks - 1 - count if sweep % 2 else count
            if not guess.unsettled[block]:
                continue
            start, size = block * _BLOCK, min(_BLOCK, len(guess.du) - block * _BLOCK)
            changes = False
            if sweep % 2:
                for offset in range(size):
                    changes |= _relax(grid, guess, start + size - 1 - offset) > tolerance
            else:
                for offset in range(size):
                    changes |= _relax(grid, guess, start + offset) > tolerance
            guess.unsettled[block] = False
            if changes:
                for near in range(guess.block_reach[block, 0], guess.block_reach[block, 1] + 1):
                    guess.unsettled[np.uint64(near)] = True


@formula
def _relax(grid: Grid, guess: Guess, index: int) -> float:
    """Bring one face into line with its neighbours. Returns how far it moved."""
    face = np.uint64(index)
    du, dv = guess.own_du[face], guess.own_dv[face]
    for side in range(3):
        du += guess.pull[side, face] * guess.du[grid.across[side, face]]
        dv += guess.pull[side, face] * guess.dv[grid.across[side, face]]
    moved = abs(du - guess.du[face]) + abs(dv - guess.dv[face])
    guess.du[face], guess.dv[face] = du, dv
    return moved
