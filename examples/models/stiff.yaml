# x1' = 0.01 x2 and x2' = 2020 - 100 x1 - 100 x2, from Cellier and Kofman, "Continuous System Simulation".
# Its two rates differ by a factor of 10,000. Compare the steps with those of -p method=qss1.
dxex: 1
description: A stiff system, which needs a linearly implicit method
top: Stiff
until: 500
results:
  steps: x1.steps + x2.steps
  x1: x1.value
  x2: x2.value

types:
  Stiff:
    params: {method: liqss1, quantum: 1.0}
    components:
      x1: {type: Integrator, params: {method: method, absolute: quantum}}
      x2: {type: Integrator, params: {method: method, absolute: quantum, initial: 20}}
      slow: {type: Gain, params: {gain: 0.01}}
      fast: {type: Sum, params: {weights: [-100, -100], offset: 2020}}
    couplings:
      - x2.out -> slow.in
      - slow.out -> x1.in
      - x1.out -> fast.in[0]
      - x2.out -> fast.in[1]
      - fast.out -> x2.in
