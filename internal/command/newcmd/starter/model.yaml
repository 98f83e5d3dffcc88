# Jobs arrive at random, and wait for one server.
#   dxex check FILE     finds mistakes
#   dxex step FILE      shows each transition
#   dxex run FILE -p service=1.9
#   dxex blocks         lists ready-made types
dxex: 1
top: Shop
until: 1000
results:
  served: server.count
  waiting: len(server.line)

types:
  Arrivals:
    params: {mean: 2.0}
    out: {job: int}
    vars: {id: 0}
    phases:
      waiting: exponential(mean)   # how long the phase lasts
    transitions:
      - from: waiting              # with no receive, it fires when the time is up
        send: {job: id}
        do: id = id + 1

  Server:
    params: {service: 1.5}
    in: {job: int}
    out: {done: int}
    vars: {line: [int], count: 0}
    phases:
      idle: inf                    # the first phase is the initial one
      busy: service
    transitions:
      - from: idle
        receive: job
        do: push(line, job)
        to: busy
      - from: busy                 # with no to, the job in service keeps its schedule
        receive: job
        do: push(line, job)
      - from: busy                 # of those that are enabled, the first fires
        when: len(line) > 1
        send: {done: "line[0]"}
        do: pop(line); count = count + 1
      - from: busy
        send: {done: "line[0]"}
        do: pop(line); count = count + 1
        to: idle

  Shop:
    params: {service: 1.5}
    out: {done: int}
    components:
      arrivals: Arrivals
      server:
        type: Server
        params: {service: service}
    couplings:
      - arrivals.job -> server.job
      - server.done -> done
