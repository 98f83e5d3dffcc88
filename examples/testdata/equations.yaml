dxex: 1
top: Loop
results: {x: plant.x, turns: plant.turns, control: pid.value, lag: lag.value}
types:
  Plant:
    in: {force: signal}
    states: {x: 1, v: 0, fast: 0}
    vars: {turns: 0}
    equations: {x': v, v': force - x - 0.1 * sign(v), fast': 1e4 * (x - fast)}
    events: [{when: v == 0, do: turns++}]
  Loop:
    components:
      plant: Plant
      pid: {type: PID, params: {kp: 0.2, ki: 0.05, high: 1, target: 2}}
      lag: TransferFunction
    couplings: [plant.fast -> pid.measured, pid.out -> lag.in, lag.out -> plant.force]
