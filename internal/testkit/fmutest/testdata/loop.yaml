dxex: 1
description: Units of both versions in a loop with continuous blocks and a state machine, with every kind of port.
top: Loop
until: 3.1
results:
  x: two.x
  rate: three.der_x
  area: two.area
  total: sum(row.body_pos_1)
  w: three.w
  echo: two.echo
  lit: three.lit
  ended: three.ended
types:
  Driver:
    in: {x: float}
    out: {n: int, on: bool, label: string, k: float}
    vars: {count: 0, seen: 0.0}
    phases: {wait: 'uniform(0.05, 0.4)'}
    transitions:
      - {from: wait, send: {n: count % 4, on: count % 2 == 0, label: text(count), k: 1 + abs(seen)}, do: count++}
      - {from: wait, receive: x, do: seen = x}
  Loop:
    params: {gain: 0.5}
    out: {position: float, count: int}
    components:
      wave: {type: Sine, params: {frequency: 0.3}}
      driver: Driver
      two: {type: FMU, params: {file: two.fmu, step: 0.2, step_: gain, x: 2, gear: top gear, longest: 0.07, outputs: ["body.pos[1]"]}}
      three: {type: FMU, params: {file: three.fmu, size: 3, a: [1, 2, gain], event_at: 2.4321, warn_at: 2.9, stop_at: 3.05}}
      row: {type: FMU, count: 2, params: {file: three.fmu, k: 1 + i, label: first, start_time: 10}}
      total: {type: Integrator, params: {quantum: 0.05}}
    couplings:
      - wave.out -> two.u
      - two.x -> three.u
      - {from: three.x, to: driver.x, delay: 0.05}
      - driver.n -> two.n
      - driver.n -> three.n
      - driver.on -> three.on
      - driver.label -> two.label
      - driver.k -> two.k
      - three.x -> total.in
      - {for: i in 0..2, from: total.out, to: "three.v[i]"}
      - {for: i in 0..1, from: "three.w[i+1]", to: "row[i].u"}
      - two.body.pos[1] -> position
      - three.count -> count
