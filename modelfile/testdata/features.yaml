# What the conformance cases leave out, with names that Go would refuse or confuse.
dxex: 1
top: New
until: 4 * span
results:
  total: sum(rack.slot.type)
  phase: rack[1].slot[0].phase
  words: talker.said + "!"
  list: talker.levels
  last: talker.levels[len(talker.levels) - 1]
  nothing: 1 / (talker.range - talker.range)
  param: rack[0].slot[1].func
  lost: desk.lost
  busy: desk.utilization
  spread: ages.deviation
  held: hold.length
types:
  Talker:
    params: {name: "<b>", loud: true, rate: 2}
    in: {echo: string, len: bool}
    out: {word: string, level: float, flag: bool, n: int}
    vars:
      said: name
      empty: ""
      label: "two words"
      levels: [1, 2.5]
      range: 0
      c: uniform(0, 1)
    ties: random
    phases:
      wait-a-bit: exponential(1 / rate)
      "1": max(normal(0.5, 0.1), 0.25)
    transitions:
      - from: wait-a-bit
        when: uniform(0, 1) < 0.7
        send: {word: 'cond(loud, "HEY", "hey")', level: c * 2 + sqrt(range), flag: range % 2 == 0}
        do: |
          range += randint(1, 3)
          levels[0] = pow(c, 2) - log(1 + range) * sin(now)
          c = abs(cos(c) * exp(-c)) + tanh(elapsed) / rate
        to: "1"
      - from: wait-a-bit
        send: {n: "floor(c * 10) + ceil(c) - round(-c) + sign(-c) + int(c * 100)"}
      - from: "1"
        send: {n: "(1 << range % 5 | 3) ^ div(-range, 3) &^ 4 >> 1"}
        do: [range--, "push(levels, min(c, 0.5, float(range)))"]
        to: wait-a-bit
      - {from: "1", receive: echo, when: 'echo < "a"', do: said = echo + name}
      - {from: "1", receive: echo, do: said = label, to: "1"}
      - {from: "1", receive: len, when: len && len(levels) > 2, do: pop(levels)}
  Slot:
    params: {func: 0}
    in: {map: float}
    vars: {type: func}
    phases: {idle: inf}
    transitions:
      - {from: idle, receive: map, do: type += round(map)}
  Rack:
    params: {base: 0}
    in: {x: int}
    components:
      slot: {type: Slot, count: 2, params: {func: base + i}}
    couplings:
      - {for: m in 0..1, from: x, to: "slot[m].map", map: value * m + base}
    select: ["slot[1]"]
  New:
    params: {span: 10, greeting: hi}
    out: {words: string, level: float}
    components:
      talker: {type: Talker, params: {name: greeting}}
      rack: {type: Rack, count: 2, params: {base: 10 * i}}
      source: {type: Source, params: {every: "gamma(0.5, 1)", amount: "triangular(0, 1, 3)", limit: 60}}
      fork: {type: Router, params: {policy: random, weights: [1, span]}}
      desk: {type: Server, params: {servers: 2, capacity: 3, service: "lognormal(1, 0.5)"}}
      hold: {type: Delay, params: {time: "weibull(2, 1)"}}
      ages: {type: Statistics, params: {age: true}}
    couplings:
      - {from: talker.word, to: talker.echo, delay: 0.1}
      - {from: talker.flag, to: talker.len, delay: 0.2, map: "!value"}
      - talker.word -> words
      - talker.n -> level
      - talker.level -> level
      - {for: i in 0..1, from: talker.n, to: "rack[i].x"}
      - source.time -> fork.in
      - fork.out[0] -> hold.in
      - fork.out[1] -> desk.in
      - talker.word -> fork.done[0]
      - desk.out -> ages.in
      - hold.out -> ages.in
    select: [rack, talker]
