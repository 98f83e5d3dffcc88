dxex: 1
description: A desk with an input of each kind.
top: Desk
records:
  Job: {size: float, tags: [string], rush: bool}
results: {served: server.served, utilization: server.utilization, total: total.value}
types:
  Answer:
    in: {ask: int}
    out: {answer: int}
    vars: {n: 0}
    phases: {idle: inf, busy: 0}
    transitions:
      - {from: idle, receive: ask, do: "n = ask + div(ask, ask)", to: busy}
      - {from: busy, send: {answer: n}, to: idle}
  Desk:
    params: {speed: 1.0}
    in: {ask: int, job: {type: Job, count: 2}, rate: signal}
    out: {answer: int, done: Job}
    components:
      clerk: Answer
      server: {type: Server, params: {service: job.size / speed + exponential(0.1)}}
      total: Integrator
    couplings:
      - ask -> clerk.ask
      - clerk.answer -> answer
      - job[0] -> server.in
      - job[1] -> server.in
      - server.out -> done
      - rate -> total.in
