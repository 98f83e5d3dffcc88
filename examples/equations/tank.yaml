dxex: 1
description: A tank that empties by Torricelli's law, and is filled again
top: Tank
until: 20
results: {level: tank.level, low_at: tank.low_at}
types:
  Tank:
    params: {inflow: 0.6, outlet: 0.5}
    states: {level: 4}
    vars: {low_at: 0.0}
    equations:
      level': cond(now < 10, 0, inflow) - outlet * sqrt(level)
    events:
      - when: level < 0.01
        do: low_at = now
