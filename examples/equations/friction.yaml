# Where friction can hold the spring, both signs drive v back to 0, and the solver keeps it there.
dxex: 1
description: A block on a spring, with dry friction
top: Block
until: 20
results: {x: block.x, v: block.v, turns: len(block.stops) - 1, stuck_at: "max(block.stops)"}
types:
  Block:
    params: {friction: 0.1, start: 1.05}
    states: {x: start, v: 0}
    vars: {stops: [float]}
    equations:
      x': v
      v': -x - friction * sign(v)
    events:
      - when: v == 0
        do: push(stops, now)
