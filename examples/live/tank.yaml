# dxex run tank.yaml --real-time=100ms --input=- --output=-
# Then type {"port": "inflow", "value": 2} or {"port": "ask", "value": true}.
dxex: 1
description: A leaking tank is filled from outside, tells its level when asked, and warns when it is nearly full.
top: Tank
results: {level: level.value}
types:
  Tank:
    params: {leak: 0.1, high: 10.0}
    in: {inflow: signal, ask: bool}
    out: {reading: float, alarm: bool}
    components:
      change: {type: Function, params: {expression: x - leak * y}}
      level: {type: Integrator, params: {quantum: 1e-6}}
      gauge: Sampler
      float: {type: Crossing, params: {level: high}}
    couplings:
      - inflow -> change.x
      - level.out -> change.y
      - change.out -> level.in
      - level.state -> gauge.in
      - level.state -> float.in
      - ask -> gauge.trigger
      - gauge.out -> reading
      - {from: float.up, to: alarm, map: true}
      - {from: float.down, to: alarm, map: false}
