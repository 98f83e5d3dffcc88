dxex: 1
description: PID control with a limited actuator, and nothing to limit the integral
top: Loop
until: 10
results: {y: loop.y, v: loop.v, z: loop.z, highest: loop.highest, highest_at: loop.highest_at, limited_until: loop.limited_until}
types:
  Loop:
    params: {limit: 1.5}
    states: {y: 0, v: 0, z: 0}
    vars: {highest: 0.0, highest_at: 0.0, limited_until: 0.0}
    equations:
      y': v
      v': u - y - 0.4 * v
      z': 1 - y
      u: clamp(demand, -limit, limit)
      demand: 10 * (1 - y) + 5 * z - 2 * v
    events:
      - when: v < 0 && y > highest
        do: highest = y; highest_at = now
      - when: demand < limit
        do: limited_until = now
