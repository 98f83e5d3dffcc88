dxex: 1
description: Van der Pol's oscillator, which is stiff
top: Oscillator
until: 4000
results: {x: oscillator.x, v: oscillator.v, crossings: len(oscillator.zeros), first: "oscillator.zeros[0]", last: "max(oscillator.zeros)"}
types:
  Oscillator:
    params: {mu: 1000.0}
    states: {x: 2, v: 0}
    vars: {zeros: [float]}
    equations:
      x': v
      v': mu * (1 - x * x) * v - x
    events:
      - when: x == 0
        do: push(zeros, now)
