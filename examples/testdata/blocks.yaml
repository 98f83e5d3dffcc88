# Blocks and a state machine. The checkpoints named after this file are of it, so it must not change.
dxex: 1
top: All
results:
  waits: waits.p90
  served: desk.served
  counted: counter.count
  seen: tally.total
  height: height.value
  switchings: above.switchings + relay.switchings + pick.switchings + zero.switchings

types:
  Tally:
    in: {sample: float}
    vars: {total: 0.0, recent: [0.0], mood: '"calm"'}
    phases:
      idle: inf
      busy: uniform(0.1, 0.6)
    transitions:
      - {from: idle, receive: sample, do: "total += sample; push(recent, sample)", to: busy}
      - {from: busy, do: 'total += recent[0]; pop(recent); mood = "tired"', to: idle}

  All:
    components:
      door: {type: Source, params: {every: exponential(0.01)}}
      log: {type: Stream, params: {file: arrivals.csv, column: size}}
      line: Queue
      walk: {type: Delay, params: {time: "uniform(1, 3)"}}
      sign: {type: Router, params: {policy: random}}
      desk: {type: Server, params: {servers: 2, service: exponential(0.03)}}
      counter: Counter
      waits: Statistics
      one: {type: Constant, params: {value: 0.25}}
      jump: {type: Step, params: {time: 20}}
      ramp: {type: Ramp, params: {slope: 0.1, start: 10, duration: 20}}
      wave: {type: Sine, params: {frequency: 0.3}}
      pulse: {type: Pulse, params: {period: 3}}
      saw: {type: Triangle, params: {frequency: 0.2}}
      gain: {type: Gain, params: {gain: 2}}
      sum: Sum
      product: Product
      slope: {type: Function, params: {expression: x + y - z}}
      limit: Saturation
      above: Comparator
      relay: {type: Hysteresis, params: {lower: -0.5, upper: 0.5}}
      pick: {type: Switch, params: {level: 0.5}}
      height: Integrator
      zero: {type: Crossing, params: {level: 0.7}}
      sampler: {type: Sampler, params: {period: 0.5}}
      tally: Tally
    couplings:
      - log.out -> line.in
      - line.out -> walk.in
      - walk.out -> line.next
      - door.time -> sign.in
      - {from: "sign.out[0]", to: desk.in, delay: 0.5}
      - sign.out[1] -> counter.in
      - desk.wait -> waits.in
      - wave.out -> gain.in
      - gain.out -> limit.in
      - jump.out -> sum.in[0]
      - ramp.out -> sum.in[1]
      - sum.out -> product.a
      - saw.out -> product.b
      - wave.out -> above.a
      - one.out -> above.b
      - saw.out -> relay.in
      - relay.out -> pick.control
      - limit.out -> pick.a
      - pulse.out -> pick.b
      - pick.out -> slope.x
      - product.out -> slope.y
      - height.out -> slope.z
      - slope.out -> height.in
      - height.state -> zero.in
      - height.state -> sampler.in
      - sampler.out -> tally.sample
