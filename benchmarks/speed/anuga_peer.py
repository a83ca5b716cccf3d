"""ANUGA DE0 on a mesh in an .npz file. Prints simulated seconds per CPU second.

It runs in an environment of its own, so it imports nothing of ours.
"""

import sys
import time

import anuga
import numpy as np

WARM_UP_S, TIMED_S = 60, 900

case = np.load(sys.argv[1])
faces, kinds = case["faces"], case["neighbours"]
boundary = {
    (int(face), int(side)): "sea" if kinds[face, side] == -2 else "shore"
    for face, side in np.argwhere(kinds < 0)
}
domain = anuga.Domain(case["points"], faces, boundary)
domain.set_flow_algorithm("DE0")
domain.set_store(False)
domain.set_quantity("elevation", -case["depth"][faces], location="vertices")
domain.set_quantity("friction", float(case["manning_n"]))
domain.set_quantity("stage", 0.0)
amplitude, period = case["tide"]
sea = anuga.Transmissive_n_momentum_zero_t_momentum_set_stage_boundary(
    domain, lambda seconds: amplitude * np.sin(2 * np.pi * seconds / period)
)
domain.set_boundary({"sea": sea, "shore": anuga.Reflective_boundary(domain)})

for _ in domain.evolve(yieldstep=WARM_UP_S, finaltime=WARM_UP_S):
    pass
began = time.process_time()
for _ in domain.evolve(yieldstep=TIMED_S, finaltime=WARM_UP_S + TIMED_S):
    steps = domain.number_of_steps
print(TIMED_S / (time.process_time() - began))
print(f"  ANUGA's mean step: {TIMED_S / steps:.2f} s", file=sys.stderr)
