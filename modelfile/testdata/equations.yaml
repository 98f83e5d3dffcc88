# Equation types with all that they can have, among blocks and a machine's kind of messages.
dxex: 1
top: Works
until: 8
quantum: fine
absolute: 1e-9
results:
  x: slider[1].x
  all: sum(slider.x)
  fast: slider[0].fast
  gear: slider[0].gear
  stops: slider[0].stops
  mass: slider[0].mass
  log: len(slider[1].log)
  lag: lag.value
  pid: pid.integral
  quantised: q.x
  heard: count.count
records:
  Stop: {at: float, where: float}
types:
  Slider:
    params: {mass: 1.0, gears: [1.0, 1.5, 2.0], how: auto}
    in: {force: signal, kick: float, label: string, news: Stop, on: bool, n: int}
    out: {x: signal, stopped: Stop, v: float, said: string}
    vars: {stops: 0, log: [Stop], next: 1.0, noise: "uniform(0, 0.1)", name: '"a"'}
    states: {x: noise + 1, v: 0, p: x / 2}
    method: how
    quantum: 1e-4 / mass
    equations:
      x': v
      v': (force - x * gears[gear] - 0.3 * sign(v) + news.where * n) / mass + cond(on, pulse, 0)
      p': -1000 * (p - pow(abs(x), mass)) + clamp(v, -0.1, 0.1)
      pulse: exp(-pow(now - 3, 2))
      gear: min(floor(abs(x)), 2) + ceil(now) - round(now) - int(now / 100) - cond(ceil(now) > round(now), 1, 0)
      fast: sqrt(v * v) > 0.5 || label == "fast"
    events:
      - when: v == 0
        send: {stopped: "Stop(at = now, where = x)", v: v, said: name + text(gear)}
        do: stops++
      - when: now >= next
        do: next += 1 + exponential(0.5); p = cond(fast, 0, p)
      - {receive: kick, when: kick > 0.2, do: v += kick}
      - {receive: news, do: "push(log, news)"}
  Decay:
    in: {u: signal}
    states: {x: 1}
    equations: {x': u - x}
    method: liqss2
    quantum: 1e-2
  Works:
    params: {fine: 1e-3}
    out: {stopped: Stop, x: signal}
    components:
      wave: {type: Sine, params: {frequency: 0.2}}
      kicks: {type: Source, params: {every: exponential(2), amount: "uniform(0, 1)", streams: separate}}
      slider: {type: Slider, count: 2, params: {mass: 1 + i / 2}}
      pid: {type: PID, params: {kp: 1, ki: 1, kd: 0.2, low: -0.5, high: 0.5, target: 0.5}}
      lag: {type: TransferFunction, params: {numerator: [1, 2], denominator: [1, 2, 2]}}
      q: Decay
      count: Counter
    couplings:
      - wave.out -> slider[0].force
      - slider[1].x -> pid.measured
      - pid.out -> lag.in
      - lag.out -> slider[1].force
      - slider[0].pulse -> q.u
      - kicks.value -> slider[0].kick
      - kicks.id -> slider[1].n
      - {from: kicks.id, to: "slider[0].on", map: value % 2 == 1}
      - {from: "slider[0].stopped", to: "slider[1].news", delay: 0.25}
      - slider[1].said -> slider[0].label
      - slider[1].v -> count.in
      - slider[1].stopped -> stopped
      - slider[0].x -> x
