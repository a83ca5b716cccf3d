"""The laws of the water: one named formula for each term of the equations.

    ∂u/∂t = −g ∇η − (g H / 2ρ₀) ∇ρ      pressure.py, with density.py
            + τ_wind / (ρ₀ H)           wind.py
            − f k×u                     coriolis.py
            − C_d |u| u / H             friction.py
            − u·∇u                      advection.py
            + ν ∇²u                     viscosity.py

    sources of water and salt           rain.py
    of temperature                      heat.py
    of suspended solids                 sediment.py
    of oxygen                           oxygen.py

A formula takes numbers and returns numbers, and knows no mesh, settings or files. Those marked
`@term` or `@formula` are compiled into a solver's kernels. The others are plain numpy, evaluated
outside the time loop on numbers or arrays. A term that takes `step_s` returns what it does in that
time, so with `step_s=1` it is the rate in the equation.

The depth-averaged solver adds up the momentum terms in `solver/depth_averaged/momentum.py`, and
applies the sources in `solver/depth_averaged/sources.py`.
"""
