# It draws no random number, so its results do not depend on its paths.
dxex: 1
top: Works
until: 60
records:
  Part: {arrived: float, size: int}
results:
  time: plant.done.mean
  served: sum(plant.desk.served) + 1000 * plant.desk[1].served
  taps: sum(plant.tap.heard) + 1000 * plant.tap[1][2].heard
  level: plant.level.value
  outside: counted.count
types:
  Tap:
    in: {in: int}
    vars: {heard: 0}
    phases: {idle: inf}
    transitions: [{from: idle, receive: in, do: heard += in}]

  Plant:
    params: {gap: 0.7, n: 2, file: desks.csv}
    out: {left: Part}
    tables:
      site: {file: file, columns: {pace: float, to: int}}
    components:
      # Parts come from here.
      door: {type: Source, of: Part, params: {every: gap, set: {size: number % 4}}}
      way: {type: Router, params: {outputs: len(site)}}
      desk:
        type: Server
        count: len(site)
        params: {service: "site[i].pace"}  # minutes
      tap: {type: Tap, grid: [n, 3]}
      level: Integrator
      done: Sink
    couplings:
      - door.out -> way.in
      - for: i in site
        couplings:
          - way.out[i] -> desk[i].in
          - {from: "desk[i].out", to: "desk[site[i].to].in", when: i == 0, delay: 0.25}
          - {from: "desk[i].out", to: done.in, when: i > 0}
          - {for: r in 1..n, when: i < 2, from: "desk[i].out", to: "tap[r-1][i+1].in", map: value.size + r}
      - {for: c in 1..2, from: door.out, to: "tap[0][c].in", map: c}
      - desk[0].out -> left
      - {from: door.time, to: level.in, map: value / 10}
    select: [done, door]

  Works:
    components: {plant: Plant, counted: Counter}
    couplings: [plant.left -> counted.in]
