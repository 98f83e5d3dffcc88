# Distributions that are expressions, in blocks and in phases.
dxex: 1
top: Works
until: 60
resolution: 1e-6
results: {median: ages.median, lowest: sizes.min, wait: "desk[1].mean_wait", made: press.made}
types:
  Press:
    vars: {made: 0, gamma: 0.0}
    phases: {working: "normal(1, 2)", resting: "triangular(0, 1, 2) + weibull(2, 1) * lognormal(1, 0.5)"}
    transitions:
      - {from: working, when: "gamma(2, 1) > 1", do: "gamma = gamma(0.5, 2)", to: resting}
      - {from: working, do: made++}
      - {from: resting, to: working}
  Works:
    params: {setup: 0.25, rand: 2}
    components:
      jobs: {type: Source, params: {every: "exponential(cond(now < 30, 0.5, 1))", amount: "randint(-3, rand)", streams: separate}}
      fork: {type: Router, params: {policy: least, weights: [1, 2]}}
      desk: {type: Server, count: 2, params: {servers: i + 1, service: "setup * (i + 1) + gamma(2, 0.5)"}}
      hold: {type: Delay, params: {time: "0.1 + normal(0, 1)"}}
      ages: {type: Statistics, params: {age: true}}
      sizes: Statistics
      press: Press
    couplings:
      - jobs.time -> fork.in
      - jobs.value -> sizes.in
      - {for: i in 0..1, from: "fork.out[i]", to: "desk[i].in"}
      - {for: i in 0..1, from: "desk[i].out", to: "fork.done[i]"}
      - {for: i in 0..1, from: "desk[i].out", to: hold.in}
      - hold.out -> ages.in
