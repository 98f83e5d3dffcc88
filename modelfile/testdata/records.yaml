# Records, lists, tables, arrays of ports and grids, in every place that can have them.
dxex: 1
top: World
until: 40
warmup: warm
results:
  times: done.mean
  red: done["red"].count
  by_kind: kinds[1].p90
  counted: rows[1][true].count
  last: sorter.last.name
  front: cond(len(sorter.line) > 0, sorter.line[0].need, -1)
  heat: sum(cell.heat) + cell[1][2].heat
  towns: len(town) + sum(town.share[0]) + max(road.minutes) + min(odds)
  visitors: sum(stop.seen)
  gave_up: desk.gave_up
  spread: max(cell.heat) - min(cell.heat) + mean(stop.seen) + mean(odds) + mean(cell.heat >= 30)
  counts: count(stop.phase == "parked") + count(town.open) + sum(stop.seen > 20.5) + count(sorter.order != 1) + count(town.words[1] == "0")
records:
  Job: {id: int, arrived: float, colour: string, need: float, kind: int, urgent: bool, way: [int], wait: float}
  Visit: {arrived: float, name: string, need: float, step: [int], n: int}
types:
  Sorter:
    params: {ways: 2, names: [a, b], first: [1, 0]}
    in: {visit: {type: Visit, count: 2}, job: Job}
    out: {way: {type: Visit, count: ways}, said: string}
    vars: {line: [Visit], last: Visit, order: first, words: [string], flags: [true, false], from: 0, n: 0}
    phases:
      idle: inf
      busy: line[0].need + stream("pause", n, erlang(2, 0.1))
    transitions:
      - from: idle
        receive: visit[k]
        do: push(line, with(visit, n = k)); from = k
        to: busy
      - from: busy
        receive: visit
        do: push(line, visit); line[len(line) - 1].name += "!"
      - from: idle
        receive: job
        do: push(line, Visit(name = job.colour, need = job.need, step = job.way + order)); push(words, text(job.id) + text(job.urgent) + text(job.need))
        to: busy
      - from: busy
        when: len(line) > 1 && stream("coin", n, bernoulli(0.9))
        send: {"way[n % ways]": "line[0]"}
        do: last = line[0]; pop(line); n++; order[0] = n; flags[1] = contains(order, 3)
      - from: busy
        send: {"way[discrete([1, 2])]": "with(line[0], step = order)", said: "empirical(names) + discrete([\"p\", \"q\"], [0.5, 0.5])"}
        do: last = line[0]; last.n = sum(order) + poisson(3) + find(names, "b"); line = [last]; pop(line); order = first + [n]; n++
        to: idle
  Pair:
    in: {visit: {type: Visit, count: 2}, job: Job}
    out: {way: {type: Visit, count: 2}, said: string}
    components:
      inner: {type: Sorter, params: {names: [x, y z, b]}}
    couplings:
      - for: i in 0..1
        couplings:
          - visit[i] -> inner.visit[1 - i]
          - inner.way[i] -> way[i]
      - {from: job, to: inner.job, when: false}
      - inner.said -> said
  Stop:
    params: {name: none, share: [float]}
    in: {car: int}
    out: {left: int}
    vars: {seen: 0, hops: 0}
    phases: {empty: inf, parked: "beta(2, 3) + share[0]"}
    transitions:
      - {from: empty, receive: car, when: car < 30, do: seen++; hops = car, to: parked}
      - {from: parked, send: {left: hops + 1}, to: empty}
  Cell:
    params: {start: 0.0}
    in: {near: {type: float, count: 4}, far: float}
    out: {heat_now: float}
    vars: {heat: start}
    phases: {on: 3}
    transitions:
      - {from: on, send: {heat_now: heat}}
      - {from: on, receive: "near[side]", do: heat += (near - heat) / (8 + side)}
      - {from: on, receive: far, do: heat += far}
  World:
    params: {warm: 2.0, odds: [0.2, 0.8], log: visits.csv, colours: [red, green]}
    out: {served: Job, sorted: {type: Visit, count: 2}, said: string}
    tables:
      town: {file: towns.csv, columns: {name: string, open: bool, share: [float], words: {type: [string], header: share}}}
      road: {file: roads.csv, columns: {from: string, to: string, time: {type: float, header: minutes}, minutes: float}}
    components:
      door:
        type: Source
        of: Job
        params:
          rates: [1, 3]
          lasting: [4, 2]
          period: 8
          set:
            colour: discrete(colours, odds)
            kind: discrete(odds)
            need: exponential(1 + job.kind)
            urgent: bernoulli(0.3)
            way: [number, "randint(0, 3)"]
      bed: {type: Resource, params: {servers: 6, balk: length > 2}}
      desk:
        type: Server
        params:
          staff: [2, 1, 3]
          lasting: 5
          leavers: stop
          service: job.need
          priority: cond(job.urgent, 1, 0)
          preempt: true
          patience: 1 + exponential(2 + length)
          life: weibull(2, 9)
          repair: 0.5
          room: 3
          set: {wait: wait + 0 * interruptions}
      split: {type: Fork, params: {parts: 1 + job.kind, set: {need: "uniform(0, 1 + part)"}}}
      walk: {type: Delay, params: {time: job.need}}
      whole: {type: Join, params: {size: 1 + job.kind}}
      paint: {type: Assign, params: {set: {colour: "cond(job.urgent, \"red\", job.colour)"}}}
      lot: {type: Batch, params: {size: 3, by: job.colour, patience: 4}}
      sign: {type: Router, params: {to: "job.way[1] % 2"}}
      done: {type: Sink, params: {by: job.colour}}
      kinds: {type: Sink, params: {value: job.wait, by: job.kind}}
      rows: {type: Sink, count: 2, params: {by: job.urgent}}
      needs: Statistics
      visits:
        type: Stream
        params: {file: log, time: arrived, columns: {need: minutes}, set: {n: number}}
      sorter: Sorter
      pair: Pair
      car: {type: Source, params: {every: 5}}
      stop: {type: Stop, count: len(town), params: {name: "town[i].name", share: "town[i].share"}}
      cell: {type: Cell, grid: [3, 4], params: {start: row * 10 + column}}
    couplings:
      - door.out -> bed.in
      - bed.out -> desk.in
      - desk.out -> split.in
      - desk.gave_up -> bed.release
      - desk.dropped -> bed.release
      - split.out -> walk.in
      - walk.out -> whole.in
      - whole.out -> bed.release
      - whole.out -> paint.in
      - paint.out -> lot.in
      - {from: lot.out, to: lot.split, delay: 1}
      - lot.parts -> done.in
      - lot.all -> sign.in
      - {for: i in 0..1, from: "sign.out[i]", to: "rows[i].in"}
      - desk.out -> kinds.in
      - {from: desk.out, to: needs.in, map: value.need}
      - {from: desk.out, to: served, map: "with(value, colour = value.colour + \"ish\")"}
      - visits.out -> sorter.visit[1]
      - {from: car.id, to: "sorter.visit[0]", map: "Visit(n = value, need = 0.5)"}
      - desk.out -> sorter.job
      - desk.out -> pair.job
      - sorter.said -> said
      - pair.said -> said
      - for: [i in 0..1, j in i..1]
        when: i == j
        couplings:
          - sorter.way[i] -> pair.visit[j]
          - pair.way[i] -> sorted[j]
      - for: r in road
        when: town.open[find(town.name, r.from)] || r.time < 1
        from: stop[find(town.name, r.from)].left
        to: stop[find(town.name, road[r].to)].car
        delay: r.time
      - car.id -> stop[0].car
      - {from: cell.heat_now, to: "cell.near[neighbour]", neighbours: von_neumann, wrap: [false, true]}
      - {from: cell.heat_now, to: cell.far, neighbours: [[0, 0], [2, 1]], delay: 1, map: value / (100 + row), when: column > 0}
      - {from: car.time, to: "cell[0][1].far"}
