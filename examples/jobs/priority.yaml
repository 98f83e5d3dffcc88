# A free server takes the oldest urgent job, or else the oldest routine one.
dxex: 1
description: Two classes of jobs share two servers, with priority but no pre-emption
top: Desk
until: 400000
warmup: 1000
results:
  urgent_wait: done[true].mean
  routine_wait: done[false].mean
  delayed: desk.delayed
  utilization: desk.utilization
records:
  Job: {urgent: bool, wait: float}
types:
  Desk:
    params: {urgent_rate: 0.6, routine_rate: 1.0, service: 1.0, servers: 2}
    components:
      door:
        type: Source
        params:
          every: exponential(1 / (urgent_rate + routine_rate))
          set: {urgent: bernoulli(urgent_rate / (urgent_rate + routine_rate))}
      desk:
        type: Server
        params:
          servers: servers
          service: exponential(service)
          priority: cond(job.urgent, 1, 0)
          set: {wait: wait}
      done: {type: Sink, params: {value: job.wait, by: job.urgent}}
    couplings:
      - door.out -> desk.in
      - desk.out -> done.in
